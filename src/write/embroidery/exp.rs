//! Melco EXP.

use super::{Record, records};
use crate::textile::stitch::Design;

pub fn encode(design: &Design) -> Vec<u8> {
    let mut bytes = Vec::new();
    records(design, 127, |record| match record {
        Record::Stitch(dx, dy) => bytes.extend([dx as u8, dy as u8]),
        Record::Jump(dx, dy) => bytes.extend([0x80, 0x04, dx as u8, dy as u8]),
        Record::Trim => bytes.extend([0x80, 0x80, 0x07, 0]),
        Record::NextColour => bytes.extend([0x80, 0x01, 0, 0]),
    });
    bytes
}
