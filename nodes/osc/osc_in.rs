use crate::patching::Carries;
use crate::remembered::Remembered;
use crate::trackers::socket_address;
use dsp::geometry::orientation;
use node::*;
use rosc::OscMessage;
use tracking::protocol::osc_message::{is_for, is_press, numbers, shown, text};

node! {
    /// Takes OSC messages at addresses of your choosing. Each that is named here becomes an outlet.
    ///
    /// A number is the first argument, a position is x, y and z, and a pose is yaw, pitch and roll, with x, y and z
    /// after them if they are sent. A message bangs unless it holds a zero, which is how buttons tell of their release.
    OscIn {
        settings {
            /// The UDP port to listen on.
            port: usize = 9000 => [range(1.0, 65535.0)],
            /// The address to listen on. `"0.0.0.0"` lets a phone or another machine send.
            host: String = "127.0.0.1",
            /// Each outlet's name and type. `{"level": Number}` hears `/level`, and `{"level": ("/1/fader1", Number)}`
            /// another address.
            outlets: Named<Or<Carries, (String, Carries)>> = {},
        }
    }
}

impl OscIn {
    /// Each outlet's name, address and type.
    fn routes(&self) -> impl Iterator<Item = (&str, String, WireType)> {
        self.outlets.0.iter().map(|(name, route)| match route {
            Or::First(carries) => (&**name, format!("/{name}"), carries.wire()),
            Or::Second((address, carries)) => (&**name, address.clone(), carries.wire()),
        })
    }
}

impl Node for OscIn {
    fn more_ports(&self) -> Ports {
        let outlets =
            self.routes().map(|(name, address, wire)| Port::of_type(wire, name, &format!("What comes to {address}.")));
        Ports { inlets: Vec::new(), outlets: outlets.collect() }.with_firsts_main()
    }

    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let at_rest = |(_, address, wire)| (address, Signal::neutral(&Shape::plain(wire), 1));
        let (addresses, mut signals): (Vec<String>, Vec<Signal>) = self.routes().map(at_rest).unzip();
        if let Some(address) = addresses.iter().find(|address| !address.starts_with('/')) {
            return Err(Fault::new("outlets", format!("an OSC address starts with `/`, and `{address}` does not")));
        }
        let last_heard = Remembered::recall(setup, addresses.clone(), &mut signals);
        let (sender, mut receiver) = signal_queue(&signals);
        let address = socket_address(&self.host, self.port)?;
        super::listen(setup, address, sender, move |message, sender| {
            let mut outlets =
                sender.next.iter_mut().zip(&addresses).filter(|(_, address)| is_for(message, address)).peekable();
            outlets.peek().ok_or_else(|| format!("no outlet has the address {}", shown(message)))?;
            outlets.try_for_each(|(outlet, _)| {
                store(message, outlet).map_err(|wanted| format!("{} takes {wanted}", shown(message)))
            })?;
            last_heard.note(&sender.next);
            Ok(())
        });
        Ok(move |inlets: Inlets, outlets: Outlets| {
            for (outlet, signal) in outlets.more.zip(receiver.latest()) {
                outlet.copy_from(signal);
                if let Signal::Pose(pose) = outlet {
                    pose.time = inlets.block.time();
                }
            }
        })
    }
}

fn store(message: &OscMessage, outlet: &mut Signal) -> Result<(), &'static str> {
    match (outlet, &numbers(message).unwrap_or_default()[..]) {
        (Signal::Bang(bang), _) => *bang |= is_press(message),
        (Signal::Number(number), &[first, ..]) => *number = first,
        (Signal::Positions(positions), &[x, y, z]) => positions[0] = Vec3::new(x, y, z),
        (Signal::Pose(pose), &[yaw, pitch, roll]) => pose.orientation = orientation(yaw, pitch, roll),
        (Signal::Pose(pose), &[yaw, pitch, roll, x, y, z]) => {
            **pose = Pose::new(Vec3::new(x, y, z), orientation(yaw, pitch, roll))
        }
        (outlet @ Signal::Text(_), _) => outlet.set_text(text(message).ok_or("text")?),
        (Signal::Positions(_), _) => return Err("three numbers"),
        (Signal::Pose(_), _) => return Err("three or six numbers"),
        _ => return Err("a number"),
    }
    Ok(())
}
