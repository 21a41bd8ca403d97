#![no_main]

use dseir_formats::{TableOptions, Urgent, import_table, import_workbook, is_workbook};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut helped = TableOptions::default();
    helped.unit = "ms".parse().ok();
    helped.clock = "200MHz".parse().ok();
    helped.urgent = Some(Urgent::Low);
    helped.bcet_percent = Some(33);
    helped.any_phase = true;
    for options in [TableOptions::default(), helped] {
        dseir_fuzz::assert_usable(match is_workbook(bytes) {
            true => import_workbook("tasks.xlsx", bytes, &options),
            false => import_table("tasks.csv", &String::from_utf8_lossy(bytes), &options),
        });
    }
});
