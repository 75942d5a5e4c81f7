//! Sorts CSS functions by how they use their arguments. That decides whether two spellings of an argument, such as
//! `#fff` and `white`, count as the same when stylesheets are compared.

/// How a CSS function uses its arguments.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FunctionKind {
    /// It uses a colour as it is.
    PassesColours,
    /// It uses a colour as it is, unless it is told to interpolate `in` a space, where a grey's hue can show.
    Gradient,
    /// It may compute with more of a colour than its 8 bits.
    ComputesColours,
    /// It takes no colours, and uses only the values of its tokens.
    Plain,
    /// We do not know it, so it may read its arguments as text.
    Unknown,
}

impl FunctionKind {
    /// Looks up how the CSS function `name` uses its arguments. The name must be in lower case.
    ///
    /// - `PassesColours` uses a colour as it is, and `ComputesColours` may depend on its exact channels.
    /// - `Gradient` uses a colour as it is, unless it is told to interpolate in another colour space.
    /// - `Plain` takes no colours, and `Unknown` may read its arguments as text.
    pub fn of(name: &str) -> Self {
        match name {
            "var" | "drop-shadow" | "light-dark" => Self::PassesColours,
            "rgb" | "rgba" | "hsl" | "hsla" | "hwb" | "lab" | "lch" | "oklab" | "oklch"
            | "color" | "color-mix" | "contrast-color" => Self::ComputesColours,
            "linear-gradient" | "radial-gradient" | "conic-gradient" => Self::Gradient,
            "repeating-linear-gradient"
            | "repeating-radial-gradient"
            | "repeating-conic-gradient" => Self::Gradient,
            // Maths.
            "calc" | "min" | "max" | "clamp" | "round" | "mod" | "rem" | "abs" | "sign" | "pow"
            | "sqrt" | "hypot" | "log" | "exp" | "sin" | "cos" | "tan" | "asin" | "acos"
            | "atan" | "atan2" => Self::Plain,
            // Transforms.
            "matrix" | "matrix3d" | "perspective" | "translate" | "translatex" | "translatey"
            | "translatez" | "translate3d" | "scale" | "scalex" | "scaley" | "scalez"
            | "scale3d" | "rotate" | "rotatex" | "rotatey" | "rotatez" | "rotate3d" | "skew"
            | "skewx" | "skewy" => Self::Plain,
            // Filters and easing.
            "blur" | "brightness" | "contrast" | "grayscale" | "hue-rotate" | "invert"
            | "opacity" | "saturate" | "sepia" | "cubic-bezier" | "linear" | "steps" => Self::Plain,
            // Shapes, grids, generated content and resources.
            "rect" | "inset" | "circle" | "ellipse" | "polygon" | "path" | "xywh" | "repeat"
            | "minmax" | "fit-content" | "counter" | "counters" | "attr" | "env" | "url"
            | "format" | "local" | "image-set" => Self::Plain,
            _ => Self::Unknown,
        }
    }
}
