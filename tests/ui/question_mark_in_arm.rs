use cobegin::prelude::*;

fn main() -> Result<(), std::num::ParseIntError> {
    co! { "1".parse::<i32>()?; || println!("b") }
    Ok(())
}
