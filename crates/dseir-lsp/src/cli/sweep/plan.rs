//! The points of a sweep, and which share of them is to be done.

use dseir_ide::{Axis, Model};
use serde::{Deserialize, Serialize};

const MOST_POINTS: u64 = 100_000_000;

/// What tells one sweep from another. Every result carries it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Identity {
    /// A hash of the model's texts.
    model: String,
    /// The `--set` options, as they were given.
    set: Vec<String>,
    mapping: Option<String>,
}

pub(super) struct Plan {
    pub(super) identity: Identity,
    pub(super) axes: Vec<Axis>,
    pub(super) points: u64,
}

impl Identity {
    pub(super) fn of(model: &Model, set: &[(String, String)]) -> Self {
        // FNV-1a, which unlike the standard hash is the same on every machine and in every release.
        let bytes = model.compiled().files.iter().flat_map(|file| file.text.bytes()).filter(|&byte| byte != b'\r');
        let hash =
            bytes.fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
        let set = set.iter().map(|(name, values)| format!("{name}={values}")).collect();
        Self { model: format!("{hash:016x}"), set, mapping: model.settings().mapping.clone() }
    }

    /// How it differs from `other`, if it does.
    pub(super) fn difference(&self, other: &Self) -> Option<&'static str> {
        (self != other).then_some(if self.model == other.model { "other options" } else { "another text of the model" })
    }
}

impl Plan {
    pub(super) fn new(identity: Identity) -> Result<Self, String> {
        let mut axes: Vec<Axis> = Vec::new();
        for option in &identity.set {
            let (name, values) = option.split_once('=').unwrap_or((option, ""));
            if axes.iter().any(|axis| axis.name == name) {
                return Err(format!("--set gives {name} twice; list its values in one, as in {name}=1,2"));
            }
            axes.push(Axis::parse(name, values).map_err(|cause| format!("--set {option}: {cause}"))?);
        }
        let points = axes.iter().fold(1, |points: u64, axis| points.saturating_mul(axis.values.len() as u64));
        if points > MOST_POINTS {
            return Err(format!("the sweep has more than {MOST_POINTS} points; give larger steps"));
        }
        Ok(Self { identity, axes, points })
    }

    /// For each axis, the index of the point's value. The last axis changes fastest.
    pub(super) fn coordinates(&self, mut point: u64) -> Vec<usize> {
        let mut coordinates = vec![0; self.axes.len()];
        for (coordinate, axis) in coordinates.iter_mut().zip(&self.axes).rev() {
            *coordinate = (point % axis.values.len() as u64) as usize;
            point /= axis.values.len() as u64;
        }
        coordinates
    }

    pub(super) fn settings(&self, point: u64) -> Vec<(String, String)> {
        let values = self.axes.iter().zip(self.coordinates(point));
        values.map(|(axis, index)| (axis.name.clone(), axis.values[index].clone())).collect()
    }

    /// `A=1 B=20`
    pub(super) fn name(&self, point: u64) -> String {
        self.settings(point).iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(" ")
    }
}

/// Every `count`th point, so that slow neighbours are spread over the shards.
#[derive(Clone, Copy)]
pub(super) struct Shard {
    index: u64,
    count: u64,
}

impl Shard {
    pub(super) fn parse(text: &str) -> Result<Self, String> {
        let numbers = text.split_once('/').and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
        match numbers {
            Some((index, count)) if (1..=count).contains(&index) => Ok(Self { index, count }),
            _ => Err("expected I/N, with I from 1 to N".to_owned()),
        }
    }

    pub(super) fn has(self, point: u64) -> bool {
        point % self.count == self.index - 1
    }
}
