//! The channels of a sources wire.
//!
//! Where a source is does not travel with its samples. The wire's format points to a cell, which the node that issued
//! the source writes in each block, before the nodes after it run. So any node that keeps the format passes it on.

use dsp::source::{Pattern, Placing};
use dsp::{Quat, Vec3};
use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub struct SourceChannel {
    /// What users call it.
    pub name: String,
    /// The node that makes its sound, and which of that node's sources it is.
    pub maker: (String, usize),
    /// The nodes that have placed it anew since, in order.
    pub movers: Vec<String>,
    /// A measured directivity, in place of that of its placing.
    pub pattern: Option<Arc<Pattern>>,
    /// Whether a listener has been applied already.
    pub is_head_relative: bool,
    cell: [AtomicU64; 9],
}

impl SourceChannel {
    pub fn new(name: impl Into<String>, (node, index): (&str, usize), placing: Placing) -> Self {
        let (maker, (movers, pattern, is_head_relative, cell)) = ((node.to_owned(), index), Default::default());
        let channel = Self { name: name.into(), maker, movers, pattern, is_head_relative, cell };
        channel.place(placing);
        channel
    }

    /// The same source with a cell of its own, for a node that changes where it is.
    pub fn moved_by(&self, node: &str) -> Self {
        let Self { name, maker, movers, pattern, is_head_relative, .. } = self;
        let (movers, pattern) = ([movers, &[node.to_owned()][..]].concat(), pattern.clone());
        let placed = Self::new(name, (&maker.0, maker.1), self.placing());
        Self { movers, pattern, is_head_relative: *is_head_relative, ..placed }
    }

    pub fn with_pattern(self, pattern: Option<Arc<Pattern>>) -> Self {
        Self { pattern, ..self }
    }

    pub fn relative_to_head(self, is_head_relative: bool) -> Self {
        Self { is_head_relative, ..self }
    }

    /// The node that writes its cell.
    pub fn issuer(&self) -> &str {
        self.movers.last().unwrap_or(&self.maker.0)
    }

    #[inline]
    pub fn place(&self, Placing { position: Vec3 { x, y, z }, turn, width, directivity }: Placing) {
        let numbers = [x, y, z, turn.x, turn.y, turn.z, turn.w, width, directivity];
        self.cell.iter().zip(numbers).for_each(|(cell, number)| cell.store(number.to_bits(), Relaxed));
    }

    /// On another thread than the sound's, its parts may come from neighbouring blocks.
    #[inline]
    pub fn placing(&self) -> Placing {
        let [x, y, z, i, j, k, real, width, directivity] =
            self.cell.each_ref().map(|cell| f64::from_bits(cell.load(Relaxed)));
        Placing { position: Vec3::new(x, y, z), turn: Quat::from_xyzw(i, j, k, real), width, directivity }
    }

    /// What stays the same when its nodes are built again.
    fn identity(&self) -> (&(String, usize), &[String]) {
        (&self.maker, &self.movers)
    }
}

/// No source is among them twice. They are equal to others only if they have the very same cells.
#[derive(Clone)]
pub struct Sources(Arc<[Arc<SourceChannel>]>);

impl Sources {
    pub fn new(channels: impl IntoIterator<Item = SourceChannel>) -> Self {
        Self(channels.into_iter().map(Arc::new).collect())
    }

    /// Those of several wires, side by side. A source that comes by two ways, as with an echo, is still one.
    pub fn joined(&self, other: &Self) -> Self {
        let is_new = |channel: &&Arc<SourceChannel>| self.iter().all(|own| own.identity() != channel.identity());
        Self(self.iter().chain(other.iter().filter(is_new)).cloned().collect())
    }

    /// Some of them, unless one is taken twice.
    pub fn picked(&self, indices: &[usize]) -> Option<Self> {
        let is_repeated = (1..indices.len()).any(|at| indices[..at].contains(&indices[at]));
        (!is_repeated).then(|| Self(indices.iter().map(|&index| self[index].clone()).collect()))
    }

    /// For each of these, its channel among `others`.
    pub fn channels_in(&self, others: &Self) -> Vec<Option<usize>> {
        if let [only] = &self[..] {
            return vec![others.iter().position(|other| other.identity() == only.identity())];
        }
        let channels: HashMap<_, _> = others.iter().enumerate().map(|(at, other)| (other.identity(), at)).collect();
        self.iter().map(|own| channels.get(&own.identity()).copied()).collect()
    }
}

impl std::ops::Deref for Sources {
    type Target = [Arc<SourceChannel>];

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl PartialEq for Sources {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len() && self.iter().zip(other.iter()).all(|(a, b)| Arc::ptr_eq(a, b))
    }
}

impl fmt::Debug for Sources {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_list().entries(self.iter().map(|channel| &channel.name)).finish()
    }
}
