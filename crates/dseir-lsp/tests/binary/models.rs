//! Models that several tests use.

pub(crate) const TWO_TASKS: &str = include_str!("../../../../test-data/models/papers/two-tasks.dseir");

/// With a `LOAD` above 6 ms, Slow is late.
pub(crate) const LIBRARY: &str = "tick 1ms;
const LOAD = 3ms;
application App {
  task Fast { period 5ms; load CPU = 2ms; }
  task Slow { period 20ms; load CPU = LOAD; }
}
platform Board { resource cpu: CPU; }
";

pub(crate) const MAPPING: &str = "mapping Main of App on Board {
  scheduler os { CPU on cpu preemptive; }
  map Fast to os priority 2;
  map Slow to os priority 1 deadline 10ms;
}
";

pub(crate) fn schedulable() -> String {
    format!("{LIBRARY}{MAPPING}")
}

pub(crate) fn late() -> String {
    schedulable().replace("LOAD = 3ms", "LOAD = 7ms")
}

/// Its assertion holds because no square is twice another, which only a visit to billions of states shows.
pub(crate) const ENDLESS: &str = "application App {
  var x: int = 0;
  var y: int = 0;
  task Mix { period 2; load CPU = 1; end { x = (x * 31 + (0..9)) % 1000003; y = (y * 17 + x) % 999983; } }
}
platform Board { resource cpu: CPU; }
mapping Main of App on Board {
  scheduler os { CPU on cpu; }
  map Mix to os;
  assert always x * x != 2 * y * y || y == 0;
}
";
