//! The sound.

use super::component::Component;
use super::controller::KNOCK;
use super::{result, write};
use crate::bank::{Bank, SLOTS};
use crate::processor::Call;
use platform::locked;
use session::Config;
use std::sync::atomic::Ordering::Relaxed;
use vst3::ComRef;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

const SINGLE_PRECISION: i32 = SymbolicSampleSizes_::kSample32 as i32;
const OFFLINE: i32 = ProcessModes_::kOffline as i32;

impl IAudioProcessorTrait for Component {
    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: i32,
        outputs: *mut SpeakerArrangement,
        output_count: i32,
    ) -> tresult {
        if [input_count, output_count] != [1; 2] || self.is_active.load(Relaxed) {
            return kResultFalse;
        }
        let wanted = inputs.as_ref().zip(outputs.as_ref()).map(|(&input, &output)| [input, output]);
        let wanted = wanted.filter(|wanted| !wanted.contains(&SpeakerArr::kEmpty));
        result(wanted.map(|wanted| locked(&self.setup).arrangements = wanted).is_some())
    }

    unsafe fn getBusArrangement(&self, direction: BusDirection, index: i32, place: *mut SpeakerArrangement) -> tresult {
        write(place, self.arrangement(direction, index))
    }

    unsafe fn canProcessSampleSize(&self, size: i32) -> tresult {
        result(size == SINGLE_PRECISION)
    }

    unsafe fn getLatencySamples(&self) -> u32 {
        self.controller.give_latency()
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        let Some(setup) = setup.as_ref() else { return kInvalidArgument };
        locked(&self.setup).rate = setup.sampleRate;
        self.instance.set_offline(setup.processMode == OFFLINE);
        result(
            setup.symbolicSampleSize == SINGLE_PRECISION && Config::RATES.contains(&(setup.sampleRate.round() as u32)),
        )
    }

    unsafe fn setProcessing(&self, is_on: TBool) -> tresult {
        self.instance.shared.wants_reset.fetch_or(is_on == 0, Relaxed);
        kResultOk
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        let shared = &self.instance.shared;
        let Some(data) = data.as_ref().filter(|data| data.symbolicSampleSize == SINGLE_PRECISION) else {
            return kInvalidArgument;
        };
        let mut call = Vst3Call { data, from: std::array::from_fn(|slot| shared.bank.slots[slot].share()) };
        if data.numSamples > 0 {
            // Not every host sets the plug-in up anew for a bounce.
            shared.wants_offline.store(data.processMode == OFFLINE, Relaxed);
            self.instance.process(&mut call);
        } else {
            call.automate(usize::MAX, &shared.bank);
        }
        if let Some(bus) = data.outputs.as_mut().filter(|_| data.numOutputs > 0) {
            bus.silenceFlags = 0;
        }
        if shared.has_news()
            && let Some(changes) = ComRef::from_raw(data.outputParameterChanges)
            && let Some(queue) = ComRef::from_raw(changes.addParameterData(&KNOCK, &mut 0))
        {
            queue.addPoint(0, self.knock.fetch_not(Relaxed).into(), &mut 0);
        }
        kResultOk
    }

    unsafe fn getTailSamples(&self) -> u32 {
        self.instance.shared.tail.load(Relaxed)
    }
}

impl IProcessContextRequirementsTrait for Component {
    unsafe fn getProcessContextRequirements(&self) -> u32 {
        IProcessContextRequirements_::Flags_::kNeedTransportState as u32
    }
}

/// It is only made of what the host has passed to `process`, during that call.
struct Vst3Call<'a> {
    data: &'a ProcessData,
    /// The parameters at its start.
    from: [f64; SLOTS],
}

/// The channels of the first of some buses.
unsafe fn channels<'a>(buses: *mut AudioBusBuffers, count: i32) -> &'a [*mut f32] {
    match buses.as_ref().filter(|_| count > 0).map(|bus| (bus.__field0.channelBuffers32, bus.numChannels)) {
        Some((first, count @ 1..)) if !first.is_null() => std::slice::from_raw_parts(first, count as usize),
        _ => &[],
    }
}

impl Call for Vst3Call<'_> {
    fn frames(&self) -> usize {
        self.data.numSamples as usize
    }

    fn transport(&self) -> Option<(f64, bool)> {
        let context = unsafe { self.data.processContext.as_ref() }.filter(|context| context.sampleRate > 0.0)?;
        let is_playing = context.state & ProcessContext_::StatesAndFlags_::kPlaying as u32 != 0;
        Some((context.projectTimeSamples as f64 / context.sampleRate.round(), is_playing))
    }

    fn input(&self, channel: usize) -> Option<&[f32]> {
        let first = unsafe { channels(self.data.inputs, self.data.numInputs) }.get(channel)?;
        (!first.is_null()).then(|| unsafe { std::slice::from_raw_parts(*first, self.frames()) })
    }

    fn with_outputs(&mut self, write: &mut dyn FnMut(usize, &mut [f32])) {
        let all = unsafe { channels(self.data.outputs, self.data.numOutputs) }.iter().enumerate();
        for (channel, first) in all.filter(|(_, first)| !first.is_null()) {
            write(channel, unsafe { std::slice::from_raw_parts_mut(*first, self.frames()) });
        }
    }

    fn automate(&mut self, frame: usize, bank: &Bank) {
        let Some(changes) = (unsafe { ComRef::from_raw(self.data.inputParameterChanges) }) else { return };
        let queue = |index| unsafe { ComRef::from_raw(changes.getParameterData(index)) };
        for queue in (0..unsafe { changes.getParameterCount() }).filter_map(queue) {
            let (slot, count) = unsafe { (queue.getParameterId(), queue.getPointCount()) };
            let point = |index| {
                let (mut offset, mut share) = (0, 0.0);
                (unsafe { queue.getPoint(index, &mut offset, &mut share) } == kResultOk)
                    .then_some([offset.into(), share])
            };
            if let Some(&from) = self.from.get(slot as usize).filter(|_| count > 0) {
                bank.set_by_host(slot, along(from, (0..count).filter_map(point), frame as f64 - 1.0));
            }
        }
    }
}

/// VST3 joins its points, each a frame and a share, with straight lines. The first starts just before the call.
fn along(from: f64, points: impl Iterator<Item = [f64; 2]>, frame: f64) -> f64 {
    let mut last = [-1.0, from];
    for point in points {
        if point[0] > frame {
            return last[1] + (point[1] - last[1]) * (frame - last[0]) / (point[0] - last[0]);
        }
        last = point;
    }
    last[1]
}

#[cfg(test)]
mod tests {
    #[test]
    fn automation_runs_straight_from_point_to_point_and_stays_at_the_last() {
        let at = |frame| super::along(0.0, [[99.0, 1.0], [199.0, 0.5]].into_iter(), frame);
        assert_eq!([49.0, 99.0, 149.0, 500.0].map(at), [0.5, 1.0, 0.75, 0.5]);
    }
}
