//! Rooms, and what distance does to a sound.
