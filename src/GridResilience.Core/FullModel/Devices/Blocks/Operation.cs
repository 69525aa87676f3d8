using System.Runtime.CompilerServices;

namespace GridResilience.FullModel.Devices;

/// <summary>What a node of a diagram makes of its two operands.</summary>
internal enum Operation
{
    Sum,
    Product,
    Quotient,
    Min,
    Max,
    Sqrt,
    Power,
    Sin,
    Cos,
    Atan2,
    Above,
}

/// <summary>The only place where a derivative is typed: each operation's value, and its two partial derivatives.</summary>
internal static class Operations
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Value(Operation operation, double a, double b) => operation switch
    {
        Operation.Sum => a + b,
        Operation.Product => a * b,
        Operation.Quotient => a / b,
        Operation.Min => a <= b ? a : b,
        Operation.Max => a >= b ? a : b,
        Operation.Sqrt => a > 0 ? Math.Sqrt(a) : 0,
        Operation.Power => a > 0 ? Math.Pow(a, b) : 0,
        Operation.Sin => Math.Sin(a),
        Operation.Cos => Math.Cos(a),
        Operation.Atan2 => Math.Atan2(a, b),
        _ => a > b ? 1 : 0,
    };

    /// <summary>A gate at a tie follows its first operand, so a signal that starts on its limit counts as free.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (double ByA, double ByB) Partials(Operation operation, double a, double b, double value) => operation switch
    {
        Operation.Sum => (1, 1),
        Operation.Product => (b, a),
        Operation.Quotient => (1 / b, -value / b),
        Operation.Min => a <= b ? (1, 0) : (0, 1),
        Operation.Max => a >= b ? (1, 0) : (0, 1),
        Operation.Sqrt => (a > 0 ? 0.5 / value : 0, 0),
        Operation.Power => (a > 0 ? b * value / a : 0, 0),
        Operation.Sin => (Math.Cos(a), 0),
        Operation.Cos => (-Math.Sin(a), 0),
        Operation.Atan2 when a * a + b * b is > 0 and var square => (b / square, -a / square),
        _ => (0, 0),
    };
}
