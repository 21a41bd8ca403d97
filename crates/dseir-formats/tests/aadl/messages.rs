//! How long messages and flows take.

use crate::{assert_has, checked, doubts, imported, refused, system};

const FRAME: &str = "data M end M; data implementation M.i properties Data_Size => 8 Bytes; end M.i;";

/// `a` sends an `M.i` to `b`, over a bus that takes 2 ms and 1 ms for each byte. Each thread takes 1 ms.
fn over_bus(declarations: &str, properties: &str) -> String {
    let declarations = format!(
        "{declarations} thread U features i: in event data port M.i; o: out event data port M.i;
        flows f: flow path i -> o; properties Compute_Execution_Time => 1 ms .. 1 ms; Priority => 1; end U;"
    );
    let process = "a: thread U {Period => 100 ms;}; b: thread U {Dispatch_Protocol => Aperiodic;};
        wire: bus {Transmission_Time => [Fixed => 2 ms .. 2 ms; PerByte => 1 ms .. 1 ms;];};
        layer: virtual bus {Actual_Connection_Binding => (reference (wire));};
        connections c: port a.o -> b.i {Actual_Connection_Binding => (reference (layer));};
        flows e: end to end flow a.f -> c -> b.f {Latency => 0 ms .. 90 ms;};";
    system(&declarations, process, properties)
}

#[test]
fn every_layer_adds_its_wrapping_its_turn_and_its_time() {
    let declarations = format!(
        "{FRAME} virtual bus Inner properties Data_Size => 3 Bytes; Latency => 4 ms .. 4 ms; end Inner;
        virtual bus Outer properties Transmission_Time => [Fixed => 5 ms .. 5 ms;]; Period => 6 ms;
        Required_Virtual_Bus_Class => (classifier (Inner)); end Outer;"
    );
    for (properties, worst) in [
        ("", 12),
        ("Data_Size => 6 Bytes applies to app.wire;", 18),
        ("Data_Size => 2 Bytes applies to app.wire, app.layer, app.c;", 18),
        ("Period => 30 ms applies to app.wire;", 42),
        ("Period => 20 ms applies to app.layer;", 32),
        ("Required_Virtual_Bus_Class => (classifier (Inner)) applies to app.c;", 19),
        ("Required_Virtual_Bus_Class => (classifier (Inner)) applies to app.a.o, app.layer;", 19),
        ("Required_Virtual_Bus_Class => (classifier (Outer));", 30),
    ] {
        assert_eq!(checked(&imported(&over_bus(&declarations, properties))).1, Some(worst), "{properties}");
    }
    let lost = over_bus(FRAME, "Required_Virtual_Bus_Class => (classifier (Lost::Protocol)) applies to app.c;");
    assert_has(&refused(&lost), &["`Lost::Protocol` is not declared"]);
    assert_has(&refused(&over_bus(FRAME, "").replace("PerByte", "Per_Byte")), &["a record of `Fixed` and `PerByte`"]);
}

#[test]
fn a_message_is_as_large_as_its_fields_say() {
    let with = |sections: &str| {
        let byte = "data Byte properties Data_Size => 1 Bytes; end Byte;";
        over_bus(&format!("{byte} data M end M; data implementation M.i {sections} end M.i;"), "")
    };
    let array = "properties Data_Model::Base_Type => (classifier (Base_Types::Integer_16));";
    for (sections, bytes, is_known) in [
        ("subcomponents x: data Byte {Data_Size => 20 Bytes;}; y: data Byte;", 21, true),
        ("subcomponents x: data Byte; properties Data_Size => 1 KiByte applies to x;", 1024, true),
        ("subcomponents x: data Byte [3][100]; y: data {Data_Size => 9 bits;};", 302, true),
        (&format!("{array} Data_Model::Dimension => (4, 5);"), 40, true),
        (&format!("{array} Data_Model::Data_Representation => Array;"), 2, false),
        ("subcomponents x: data Byte; y: data;", 1, false),
        ("subcomponents x: data Byte; next: data M.i;", 1, false),
        ("", 0, false),
    ] {
        assert_has(&imported(&with(sections)), &[&format!("load TRANSFER = {}", time(2 + bytes))]);
        assert_eq!(doubts(&with(sections)).contains("without a `Data_Size`"), !is_known, "{sections}");
    }
}

fn time(milliseconds: i32) -> String {
    if milliseconds < 1000 { format!("{milliseconds}ms;") } else { format!("{}s;", f64::from(milliseconds) / 1000.0) }
}

/// A flow of 10 ms from the device `k` through the thread `a`, which takes up to 2 ms, to the device `z`.
fn through_devices(properties: &str) -> String {
    let device = "device D features x: in data port; y: out data port; flows f: flow path x -> y; end D;";
    let process =
        "k: device D; a: thread T; z: device D; wire: bus; connections c: port k.y -> a.x; d: port a.y -> z.x;
        flows e: end to end flow k.f -> c -> a.f -> d -> z.f {Latency => 0 ms .. 10 ms;};";
    system(device, process, properties)
}

#[test]
fn a_flow_counts_its_time_outside_its_threads() {
    let bus = "Actual_Connection_Binding => (reference (app.wire)) applies to app.d;
        Transmission_Time => [Fixed => 3 ms .. 3 ms;] applies to app.wire;";
    // `k` has no known rate, so its value may wait for a whole period of `a`.
    for (properties, worst) in [
        ("", 12),
        ("Latency => 20 ms .. 20 ms applies to app.z.f;", 32),
        ("Compute_Execution_Time => 1 ms .. 4 ms applies to app.z;", 16),
        ("Period => 5 ms applies to app.z;", 17),
        (&format!("{bus} Latency => 1 ms .. 1 ms applies to app.k.f;"), 16),
    ] {
        let text = imported(&through_devices(properties));
        assert_has(&text, &["latency a -> app_e_end within 10ms;"]);
        assert_eq!(checked(&text).1, Some(worst), "{properties}");
    }
}

#[test]
fn a_flow_that_cannot_be_measured_is_a_doubt_unless_its_parts_exceed_it() {
    let with = |properties| through_devices(properties).replace("-> c -> a.f -> d ->", "->");
    assert_has(&doubts(&with("")), &["The `Latency` of a flow is not checked, since it passes no thread"]);
    let slow = with("Latency => 6 ms .. 6 ms applies to app.k.f, app.z.f;");
    assert_has(&refused(&slow), &["`app.e` cannot keep its bound: its parts state 12ms together"]);
}
