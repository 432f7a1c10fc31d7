//! Where a response is cut.

/// A stage's transforms cost about as much as so many more partitions.
const STAGE_COST: usize = 12;
/// A transform cannot be spread over blocks, so it is kept to a small part of one block's time.
const MOST_BLOCKS_IN_PARTITION: usize = 256;
const LONGEST_PARTITION: usize = 32_768;

/// A stage whose partitions, over all paths, are no longer than so many blocks is too slight to be worth spreading.
const SLIGHT_BLOCKS: usize = 16;

/// A run of equal partitions. After the first stage, each starts one partition into the response, for the input to
/// arrive; or two, if its work is spread over a further one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Stage {
    pub size: usize,
    pub first_tap: usize,
    pub partitions: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub(super) stages: Vec<Stage>,
}

impl Plan {
    /// The cheapest way to cut responses of up to `taps`, when so many paths play at a time.
    pub fn new(taps: usize, paths: usize, block: usize) -> Self {
        let sizes = (1..).map(|doublings| block << doublings);
        let sizes = sizes.take_while(|&size| size <= LONGEST_PARTITION.min(MOST_BLOCKS_IN_PARTITION * block));
        let start = |size: usize| if size * paths <= SLIGHT_BLOCKS * block { size } else { 2 * size };
        let larger: Vec<_> = sizes.map(|size| [size, start(size)]).filter(|&[_, start]| start < taps).collect();
        Self { stages: cheapest([block, 0], &larger, taps.max(1)) }
    }

    /// The size of each stage's partitions, and how many it has.
    pub fn partitions(&self) -> impl Iterator<Item = (usize, usize)> {
        self.stages.iter().map(|stage| (stage.size, stage.partitions))
    }

    pub(in crate::room) fn block(&self) -> usize {
        self.stages[0].size
    }
}

/// A stage is given as its size and its first tap.
fn cheapest([size, first_tap]: [usize; 2], larger: &[[usize; 2]], taps: usize) -> Vec<Stage> {
    let until = |end: usize| vec![Stage { size, first_tap, partitions: (end - first_tap).div_ceil(size) }];
    let longer =
        larger.iter().enumerate().map(|(at, &next)| [until(next[1]), cheapest(next, &larger[at + 1..], taps)].concat());
    let cost = |stages: &Vec<Stage>| stages.iter().map(|stage| STAGE_COST + stage.partitions).sum::<usize>();
    longer.chain([until(taps)]).min_by_key(cost).expect("one stage is always possible")
}
