//! The few hints taken from names, for what geometry cannot tell.

/// Whether a bone is named as a rigger's control, which is no part of the body.
pub(super) fn is_control(bone: &str) -> bool {
    has_word(bone, &["ik", "pole", "target", "ctrl", "control", "footsteps", "socket", "camera"])
}

/// Whether a bone is named as something held.
pub(super) fn is_prop(bone: &str) -> bool {
    has_word(bone, &["weapon", "sword", "shield", "prop", "gun", "axe", "staff", "handslot"])
}

/// Whether a bone is named as something that hangs loose on the body.
pub(super) fn is_loose(bone: &str) -> bool {
    has_word(bone, &["hair", "ponytail", "skirt", "cape", "cloak", "cloth", "scarf", "ribbon"])
}

/// Whether a clip is named as standing, walking, running or dancing.
pub(super) fn is_gait(clip: &str) -> bool {
    const STEMS: [&str; 9] =
        ["idle", "walk", "run", "jog", "sprint", "trot", "canter", "gallop", "danc"];
    const OFF_THE_FEET: [&str; 9] =
        ["lie", "lay", "lying", "sit", "sitting", "swim", "swimming", "sleep", "crawl"];
    words(clip).iter().any(|word| STEMS.iter().any(|stem| word.starts_with(stem)))
        && !has_word(clip, &OFF_THE_FEET)
}

fn has_word(name: &str, sought: &[&str]) -> bool {
    words(name).iter().any(|word| sought.contains(&word.as_str()))
}

/// The lower-case words of `snake_case`, `camelCase` and the like.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut after_lower = false;
    for letter in name.chars() {
        if after_lower && letter.is_uppercase() {
            spaced.push(' ');
        }
        after_lower = letter.is_lowercase();
        spaced.push(if letter.is_alphabetic() { letter.to_ascii_lowercase() } else { ' ' });
    }
    spaced.split_whitespace().map(Into::into).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_words_count() {
        assert!(is_control("kneeIK.l") && is_control("PoleTarget.L") && !is_control("spike_1"));
        assert!(is_loose("J_Sec_Hair1_01") && !is_loose("chair"));
        assert!(is_gait("Robot_Running") && !is_gait("Drunk") && !is_gait("Swim_Idle"));
    }
}
