//! The one fuzz target. `ops/fuzz` runs it.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| shiqu_fuzz::parse(bytes));
