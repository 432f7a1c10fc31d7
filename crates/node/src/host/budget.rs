//! Adds up what a patch's nodes say that they need, against the budget.

use crate::MOST_BYTES;
use std::collections::HashSet;

/// New nodes may take this much before the whole patch is known to fit, so that most patches are gone through once.
const TRUSTED_BYTES: f64 = 2.5e8;

/// What one node needs.
#[derive(Clone, Default)]
pub struct Needs {
    pub own: f64,
    /// Data that other nodes may hold too: where it is, and its size.
    pub shared: Vec<(usize, f64)>,
}

#[derive(Default)]
pub struct Ledger {
    total: f64,
    counted: HashSet<usize>,
    /// What new nodes have asked for and have not been given.
    put_off: f64,
    given: f64,
    /// The whole patch has been added up already, and fits.
    is_approved: bool,
}

impl Ledger {
    pub fn new(is_approved: bool) -> Self {
        Self { is_approved, ..Self::default() }
    }

    pub fn is_overdrawn(&self) -> bool {
        self.total > MOST_BYTES
    }

    /// Fails with the cause if that is more than is left.
    pub fn add(&mut self, bytes: f64) -> Result<(), String> {
        self.total += bytes;
        if !self.is_overdrawn() {
            return Ok(());
        }
        let [needed, budget] = [(self.total / 1e8).ceil() / 10.0, MOST_BYTES / 1e9];
        Err(format!("with this, the patch needs {needed} GB of memory, and a patch may take {budget} GB"))
    }

    pub fn add_shared(&mut self, (address, bytes): (usize, f64)) -> Result<(), String> {
        if self.counted.insert(address) { self.add(bytes) } else { Ok(()) }
    }

    /// For a node that is built already.
    pub fn add_all(&mut self, needs: &Needs) -> Result<(), String> {
        self.add(needs.own).and_then(|()| needs.shared.iter().try_for_each(|&data| self.add_shared(data)))
    }

    /// Whether bytes that have been added may be allocated now.
    pub fn allows_now(&mut self, bytes: f64) -> bool {
        let is_allowed = self.is_approved || self.given + bytes <= TRUSTED_BYTES;
        *(if is_allowed { &mut self.given } else { &mut self.put_off }) += bytes;
        is_allowed
    }

    /// Whether every node has been given what it asked for.
    pub fn is_settled(&self) -> bool {
        self.put_off == 0.0
    }

    /// Adds the wires, which come last. An allocation that fails ends the program, so the system is asked for room too.
    pub fn approve(&mut self, wire_bytes: f64) -> Result<(), String> {
        self.add(wire_bytes)?;
        let wanted = self.put_off + wire_bytes;
        // The room is never touched, and so costs nothing.
        let mut room = Vec::<u8>::new();
        if wanted > TRUSTED_BYTES / 10.0 && room.try_reserve_exact((1.1 * wanted + TRUSTED_BYTES) as usize).is_err() {
            let gigabytes = wanted / 1e9;
            return Err(format!("the patch needs {gigabytes:.1} GB more memory, and the system cannot spare that"));
        }
        std::hint::black_box(room);
        Ok(())
    }
}
