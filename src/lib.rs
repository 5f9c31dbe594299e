//! x
mod curves;
pub mod drawing;
mod limits;
mod machine;
mod suggest;
#[cfg(test)]
mod testing;
mod text;
mod write;
