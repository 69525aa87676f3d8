namespace GridResilience.FullModel.Devices;

/// <summary>A wire of a block diagram: Scale·node + Offset. Arithmetic on signals adds nodes to their diagram.</summary>
internal readonly record struct Signal(Diagram? Owner, int Node, double Scale, double Offset)
{
    public bool IsConstant => Owner is null;

    public static implicit operator Signal(double constant) => new(null, 0, 0, constant);

    public static Signal operator -(Signal a) => a.Times(-1);

    public static Signal operator -(Signal a, Signal b) => a + -b;

    public static Signal operator +(Signal a, Signal b) =>
        a.IsConstant ? b with { Offset = b.Offset + a.Offset }
        : b.IsConstant ? a with { Offset = a.Offset + b.Offset }
        : Apply(Operation.Sum, a, b);

    public static Signal operator *(Signal a, Signal b) =>
        a.IsConstant ? b.Times(a.Offset) : b.IsConstant ? a.Times(b.Offset) : Apply(Operation.Product, a, b);

    public static Signal operator /(Signal a, Signal b) => b.IsConstant ? a.Times(1 / b.Offset) : Apply(Operation.Quotient, a, b);

    /// <summary>A low-value gate that also acts in equilibrium. For a ceiling that a start may violate, use a limit.</summary>
    public static Signal Min(Signal a, Signal b) => Apply(Operation.Min, a, b);

    /// <summary>A high-value gate that also acts in equilibrium.</summary>
    public static Signal Max(Signal a, Signal b) => Apply(Operation.Max, a, b);

    /// <summary>√a, and 0 where a is not positive.</summary>
    public static Signal Sqrt(Signal a) => Apply(Operation.Sqrt, a, 0);

    /// <summary>a to a constant power, and 0 where a is not positive.</summary>
    public static Signal Pow(Signal a, double exponent) => Apply(Operation.Power, a, exponent);

    public static Signal Sin(Signal a) => Apply(Operation.Sin, a, 0);

    public static Signal Cos(Signal a) => Apply(Operation.Cos, a, 0);

    public static Signal Atan2(Signal y, Signal x) => Apply(Operation.Atan2, y, x);

    /// <summary>1 where a &gt; b, else 0.</summary>
    public static Signal Above(Signal a, Signal b) => Apply(Operation.Above, a, b);

    /// <summary>
    /// A switch from 0 to 1 as a passes 0. It is spread over a width, or a step that ends on it has no solution.
    /// </summary>
    public static Signal Switch(Signal a, double width) => Min(Max(a / width + 0.5, 0), 1);

    /// <summary>One of two signals by a condition of 1 or 0. Both must be finite everywhere.</summary>
    public static Signal Choose(Signal condition, Signal ifOne, Signal ifZero) => ifZero + condition * (ifOne - ifZero);

    private static Signal Apply(Operation operation, Signal a, Signal b) =>
        (a.Owner ?? b.Owner)?.Add(operation, a, b) ?? Operations.Value(operation, a.Offset, b.Offset);

    private Signal Times(double factor) => factor == 0 ? 0 : this with { Scale = Scale * factor, Offset = Offset * factor };
}

/// <summary>A complex quantity as two signals.</summary>
internal readonly record struct Phasor(Signal Real, Signal Imaginary)
{
    public Phasor Conjugate => new(Real, -Imaginary);

    public static implicit operator Phasor(System.Numerics.Complex constant) => new(constant.Real, constant.Imaginary);

    public static Phasor operator +(Phasor a, Phasor b) => new(a.Real + b.Real, a.Imaginary + b.Imaginary);

    public static Phasor operator -(Phasor a, Phasor b) => new(a.Real - b.Real, a.Imaginary - b.Imaginary);

    public static Phasor operator *(Signal factor, Phasor a) => new(factor * a.Real, factor * a.Imaginary);

    public static Phasor operator *(Phasor a, Phasor b) =>
        new(a.Real * b.Real - a.Imaginary * b.Imaginary, a.Real * b.Imaginary + a.Imaginary * b.Real);

    /// <summary>e^{j·angle}.</summary>
    public static Phasor Turn(Signal angle) => new(Signal.Cos(angle), Signal.Sin(angle));

    /// <summary>Re(a·b̄), which for a voltage and a current is the active power.</summary>
    public static Signal Dot(Phasor a, Phasor b) => a.Real * b.Real + a.Imaginary * b.Imaginary;

    public Signal Magnitude() => Signal.Sqrt(Dot(this, this));

    public Signal Angle() => Signal.Atan2(Imaginary, Real);
}
