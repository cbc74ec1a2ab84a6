//! What the players' gamepads ask of the screens.

use std::time::Duration;

use bevy::{platform::time::Instant, prelude::*};

use crate::Menu;

const TILTED: f32 = 0.6;
const FIRST_REPEAT: Duration = Duration::from_millis(380);
const REPEAT: Duration = Duration::from_millis(110);

/// One frame's input, from all gamepads.
#[derive(Resource, Debug, Clone, Copy, Default)]
pub(crate) struct Pad {
    /// A step of the focus, with y downwards.
    pub(crate) step: Option<egui::Vec2>,
    pub(crate) confirm: bool,
    pub(crate) back: bool,
    pub(crate) toggle_menu: bool,
    /// -1 or 1 for the page before or after.
    pub(crate) turn_page: isize,
    /// From -1 to 1, upwards.
    pub(crate) scroll: f32,
}

impl Pad {
    pub(crate) fn is_touched(&self) -> bool {
        self.step.is_some() || self.confirm || self.back || self.toggle_menu || self.turn_page != 0
    }
}

pub(crate) fn read(
    gamepads: Query<&Gamepad>,
    menu: Res<Menu>,
    mut pad: ResMut<Pad>,
    mut held: Local<Option<(egui::Vec2, Instant)>>,
) {
    let pressed = |button| gamepads.iter().any(|own| own.just_pressed(button));
    let tapped = [
        (GamepadButton::DPadUp, Vec2::Y),
        (GamepadButton::DPadDown, -Vec2::Y),
        (GamepadButton::DPadLeft, -Vec2::X),
        (GamepadButton::DPadRight, Vec2::X),
    ];
    // A tap can begin and end within one slow frame.
    let tapped = tapped.into_iter().filter(|(button, _)| pressed(*button)).map(|(_, way)| way);
    let tilt = tapped
        .chain(gamepads.iter().map(|own| own.dpad() + own.left_stick()))
        .find(|tilt| tilt.length() > TILTED);
    let way = tilt.map(|tilt| {
        if tilt.x.abs() > tilt.y.abs() {
            egui::vec2(tilt.x.signum(), 0.0)
        } else {
            egui::vec2(0.0, -tilt.y.signum())
        }
    });
    let now = Instant::now();
    held.take_if(|(old, _)| Some(*old) != way);
    let step = way.filter(|_| held.is_none_or(|(_, due)| now >= due));
    if let Some(way) = step {
        *held = Some((way, now + if held.is_some() { REPEAT } else { FIRST_REPEAT }));
    }
    *pad = Pad {
        step,
        confirm: pressed(GamepadButton::South),
        back: pressed(GamepadButton::East),
        toggle_menu: menu.toggle_button.is_some_and(pressed),
        turn_page: isize::from(pressed(GamepadButton::RightTrigger))
            - isize::from(pressed(GamepadButton::LeftTrigger)),
        scroll: gamepads
            .iter()
            .map(|own| own.right_stick().y)
            .find(|tilt| tilt.abs() > 0.2)
            .unwrap_or(0.0),
    };
}
