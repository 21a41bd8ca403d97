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

/// Two pages fill the memory and none comes out, while the watchdog keeps time going.
pub(crate) const JAM: &str = "application A {
  task Scan(n: int) {
    port next binds n init 1; load SCAN = 1; load RAM = 16;
    edge Scan.next = n + 1 when n < 3; edge Process.input handover RAM = 16;
  }
  task Process { port input; load CPU = 5; load RAM = 24; }
  task Watchdog { period 100; load CPU = 1; }
}
platform P {
  resource scanner: SCAN;
  resource cpu: CPU;
  resource ram: RAM capacity 32 time 0;
}
mapping Design of A on P {
  scheduler os { SCAN on scanner; CPU on cpu; RAM on ram; }
  map Scan to os priority 2;
  map Process to os priority 1;
  map Watchdog to os priority 3;
}
";

/// The core is loaded to 128%, and each job meets its deadline.
pub(crate) const OVERLOAD: &str = "tick 1us;
const WORK = 300us;
application A {
  task Isr { period 250us; load CPU = 20us; edge Handler.activation; }
  task Handler { port activation; load CPU = WORK; }
}
platform P {
  resource cpu: CPU;
}
mapping Design of A on P {
  scheduler os { CPU on cpu preemptive; }
  map Isr to os priority 2;
  map Handler to os priority 1 deadline 400us;
}
";

/// An event just after Log starts waits almost 10 ms, which whole ticks hide.
pub(crate) const COARSE: &str = "tick 10ms;
application A {
  task Event { sporadic 100ms; load CPU = 10ms; }
  task Log { period 100ms; load CPU = 10ms; }
}
platform P {
  resource cpu: CPU;
}
mapping Design of A on P {
  scheduler os { CPU on cpu; }
  map Event to os priority 2 deadline 10ms;
  map Log to os priority 1;
}
";
