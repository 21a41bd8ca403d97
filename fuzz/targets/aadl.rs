#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    dseir_fuzz::assert_usable(dseir_formats::import_aadl(&[("design.aadl", text)], None));
});
