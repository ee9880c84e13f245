//! Names with modifiers, and lists of numbers.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let text = String::from_utf8_lossy(data);
    let _ = reaxis::parse_numbers(&text);
    if let Ok(convention) = text.parse::<reaxis::Convention>() {
        let again: reaxis::Convention = convention.to_string().parse().expect("a printed name parses");
        let summary = |c: &reaxis::Convention| (format!("{c:?}"), c.unit(), c.euler(), c.image(), c.pose_direction());
        assert_eq!(summary(&again), summary(&convention));
    }
});
