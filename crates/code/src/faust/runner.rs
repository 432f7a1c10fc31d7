//! Plays a Faust module, or a copy of it for each channel. Nothing but [`load`] allocates.

use super::adapting::{self, CLEAR, FRAMES_FOR_A_CALL, INITIALISE, Needs};
use super::{Compiled, WidgetKind};
use crate::Trouble;
use crate::glide::{Glide, frames_to_glide};
use bytemuck::{cast_slice, cast_slice_mut};
use dsp::Buffer;
use platform::{Sandbox, Sandboxed};
use std::sync::Arc;

/// Instructions of WebAssembly for a frame, in all copies.
const FUEL_FOR_A_FRAME: i32 = 200_000;

pub struct Runner {
    compiled: Arc<Compiled>,
    copies: Vec<Box<dyn Sandboxed>>,
    block: usize,
    /// The list of the channels' addresses is here, and the channels follow.
    list_at: usize,
    addresses: Box<[u32]>,
    doubles: Box<[f64]>,
    /// By widget.
    glides: Box<[Glide]>,
    glide_frames: f64,
    /// A module reads its sliders once for each call, so while one glides it is called for so few frames at a time.
    frames_while_gliding: usize,
    has_started: bool,
    pub bytes: usize,
}

/// It is initialised and tried out here, so that a module which never ends is refused.
pub fn load(
    compiled: &Arc<Compiled>,
    copies: usize,
    (rate, block): (f64, usize),
    sandbox: &dyn Sandbox,
) -> Result<Runner, String> {
    let description = &compiled.description;
    let (channels, list_at) = (description.inputs + description.outputs, description.bytes.next_multiple_of(16));
    // Its description is in its memory too, and may be longer than its state.
    let memory_bytes = (list_at + channels * (8 + block * description.sample_bytes)).max(compiled.bytes.len());
    let bytes = memory_bytes.next_multiple_of(crate::PAGE_BYTES) as f64 * copies as f64;
    if let Some(cause) = crate::too_large(bytes) {
        return Err(cause);
    }
    let (fuel_for_a_frame, channel_lists) =
        (FUEL_FOR_A_FRAME / copies as i32, [list_at, list_at + 4 * description.inputs]);
    let needs = Needs { memory_bytes, rate: rate as i32, fuel_for_a_frame, channel_lists };
    let module = adapting::adapted(&compiled.bytes, &needs).map_err(|refusal| refusal.0)?;
    let mut runner = Runner {
        compiled: compiled.clone(),
        copies: sandbox.load(&Arc::new(module), copies).map_err(|failure| failure.cause)?,
        block,
        list_at,
        addresses: vec![0; channels].into(),
        doubles: vec![0.0; block].into(),
        glides: vec![Glide::default(); description.widgets.len()].into(),
        glide_frames: frames_to_glide(rate, block),
        frames_while_gliding: 1,
        has_started: false,
        bytes: bytes as usize,
    };
    let fuel_left = runner.try_out().map_err(|trouble| match trouble {
        Trouble::OutOfFuel => format!(
            "this is too slow: a sample may take {FUEL_FOR_A_FRAME} instructions, and the start {}",
            adapting::FUEL_TO_INITIALISE
        ),
        _ => {
            "this module crashes as it starts; look for a whole number divided by 0, or an index beyond a table".into()
        }
    })?;
    let cost_of_a_frame = (1 + FRAMES_FOR_A_CALL) * fuel_for_a_frame - fuel_left;
    runner.frames_while_gliding = (cost_of_a_frame as usize * copies / 2000).next_power_of_two().min(16);
    Ok(runner)
}

fn run(copy: &mut dyn Sandboxed, argument: i32) -> Result<i32, Trouble> {
    copy.run(argument)
        .ok_or(Trouble::Trapped)
        .and_then(|fuel| if fuel < 0 { Err(Trouble::OutOfFuel) } else { Ok(fuel) })
}

impl Runner {
    /// Gives the fuel that one frame leaves.
    fn try_out(&mut self) -> Result<i32, Trouble> {
        run(&mut *self.copies[0], INITIALISE)?;
        self.point(0, 0);
        run(&mut *self.copies[0], self.block as i32)?;
        let fuel_left = run(&mut *self.copies[0], 1)?;
        for copy in &mut self.copies {
            run(&mut **copy, INITIALISE)?;
            copy.leave_thread();
        }
        Ok(fuel_left)
    }

    fn channel_at(&self, channel: usize) -> usize {
        self.list_at + 8 * self.addresses.len() + channel * self.block * self.compiled.description.sample_bytes
    }

    /// Has the next call start at this frame of the block.
    fn point(&mut self, copy: usize, frame: usize) {
        for channel in 0..self.addresses.len() {
            self.addresses[channel] =
                (self.channel_at(channel) + frame * self.compiled.description.sample_bytes) as u32;
        }
        self.copies[copy].write(self.list_at, cast_slice(&self.addresses));
    }

    /// For the widgets that are not bargraphs, in order.
    pub fn set_controls(&mut self, values: impl Iterator<Item = f64>) {
        let controls = self.compiled.description.widgets.iter().zip(&mut self.glides);
        for ((widget, glide), value) in controls.filter(|(widget, _)| widget.kind != WidgetKind::Bargraph).zip(values) {
            let glides = self.has_started && widget.kind == WidgetKind::Slider;
            glide.aim(value.clamp(widget.range.0, widget.range.1), if glides { self.glide_frames } else { 0.0 });
        }
        self.has_started = true;
    }

    /// A mono input goes to all the module's inputs. Each copy has the next channels of both.
    pub fn run(&mut self, input: &Buffer, output: &mut Buffer) -> Result<(), Trouble> {
        let (inputs, outputs) = (self.compiled.description.inputs, self.compiled.description.outputs);
        let is_gliding = self.glides.iter().any(Glide::is_moving);
        let step = if is_gliding { self.frames_while_gliding } else { self.block };
        for copy in 0..self.copies.len() {
            for channel in 0..inputs {
                self.write_sound(copy, channel, input.channel((copy * inputs + channel) % input.channel_count()));
            }
            for frame in (0..self.block).step_by(step) {
                self.write_controls(copy, frame, frame + step);
                self.point(copy, frame);
                run(&mut *self.copies[copy], step as i32)?;
            }
            (0..outputs).for_each(|channel| {
                self.read_sound(copy, inputs + channel, output.channel_mut(copy * outputs + channel))
            });
        }
        self.glides.iter_mut().for_each(|glide| glide.advance(self.block));
        Ok(())
    }

    fn write_controls(&mut self, copy: usize, start: usize, end: usize) {
        let description = &self.compiled.description;
        for (widget, glide) in description.widgets.iter().zip(&self.glides) {
            match glide.after(end) {
                _ if widget.kind == WidgetKind::Bargraph || start > 0 && !glide.is_moving() => {}
                value if description.sample_bytes == 8 => self.copies[copy].write(widget.address, cast_slice(&[value])),
                value => self.copies[copy].write(widget.address, cast_slice(&[value as f32])),
            }
        }
    }

    fn write_sound(&mut self, copy: usize, channel: usize, sound: &[f32]) {
        let address = self.channel_at(channel);
        if self.compiled.description.sample_bytes == 4 {
            return self.copies[copy].write(address, cast_slice(sound));
        }
        self.doubles.iter_mut().zip(sound).for_each(|(double, &sample)| *double = sample.into());
        self.copies[copy].write(address, cast_slice(&self.doubles));
    }

    fn read_sound(&mut self, copy: usize, channel: usize, sound: &mut [f32]) {
        self.read(copy, self.channel_at(channel), sound);
    }

    fn read(&mut self, copy: usize, address: usize, numbers: &mut [f32]) {
        if self.compiled.description.sample_bytes == 4 {
            return self.copies[copy].read(address, cast_slice_mut(numbers));
        }
        self.copies[copy].read(address, cast_slice_mut(&mut self.doubles[..numbers.len()]));
        numbers.iter_mut().zip(&self.doubles).for_each(|(number, &double)| *number = double as f32);
    }

    /// `values` gets one for each copy.
    pub fn read_bargraph(&mut self, bargraph: usize, values: &mut [f64]) {
        let mut bargraphs =
            self.compiled.description.widgets.iter().filter(|widget| widget.kind == WidgetKind::Bargraph);
        let Some(address) = bargraphs.nth(bargraph).map(|widget| widget.address) else { return };
        for (copy, value) in values.iter_mut().enumerate() {
            let mut one = [0.0];
            self.read(copy, address, &mut one);
            *value = one[0].into();
        }
    }

    pub fn clear(&mut self) -> Result<(), Trouble> {
        self.has_started = false;
        self.copies.iter_mut().try_for_each(|copy| run(&mut **copy, CLEAR).map(drop))
    }
}
