//! A listing whose names and last statement come from another file.

macro_rules! after_locking {
    ($v:ident, $s:ident, $($last:tt)*) => {
        program! {
            int $v;
            sem $s = 1;
            process A {
                P($s);
                $v = 1;
                $($last)*;
            }
        }
    };
}
