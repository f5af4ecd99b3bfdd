//! The logic in the notation of `.hsl` files.
