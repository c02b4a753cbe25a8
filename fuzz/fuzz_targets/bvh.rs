//! BVH text, through to a fitted rig.
#![no_main]

use sinew::{Model, Rig};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match Model::from_bytes(bytes).and_then(|model| Rig::fit(&model)) {
        Ok(rig) => assert!(rig.mass().is_finite() && rig.size().is_finite()),
        Err(error) => assert!(!error.to_string().contains(char::is_control)),
    }
});
