//! One check, made into tests on several characters.

/// Makes two tests of each check: one on the mannequin, and one on `subjects` of the corpus.
macro_rules! on_mannequin_and {
    ($subjects:expr; $($check:ident),* $(,)?) => {
        mod mannequin {$(
            #[test]
            fn $check() {
                super::$check(crate::ragdoll::mannequin());
            }
        )*}

        mod corpus {$(
            #[test]
            #[ignore = "needs SINEW_CORPUS"]
            fn $check() {
                crate::ragdoll::check_each($subjects, super::$check);
            }
        )*}
    };
}

macro_rules! on_everyone {
    ($($checks:tt)*) => { on_mannequin_and!(crate::ragdoll::corpus_subjects().iter(); $($checks)*); };
}

/// Those with knees.
macro_rules! on_humanoids {
    ($($checks:tt)*) => { on_mannequin_and!(crate::reactions::humanoids(); $($checks)*); };
}
