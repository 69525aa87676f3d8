using GridResilience.Matpower.Values;

namespace GridResilience.Matpower.Script;

/// <summary>Functions that work on each element by itself.</summary>
internal static class ElementFunctions
{
    private const double RadiansPerDegree = Math.PI / 180;

    public static Function? Find(string name)
    {
        const int steps = Operators.SlowElementSteps;
        if (OfOne(name) is { } one) return call => [Operators.Map(call.AtMost(1).Numbers(0), call.Budget, one, steps)];
        if (Test(name) is { } test) return call => [Operators.Test(call.AtMost(1).Numbers(0), call.Budget, test)];
        if (OfTwo(name) is { } two)
            return call => [Operators.Combine(call.AtMost(2).Numbers(0), call.Numbers(1), call.Budget, two, steps)];
        if (Symbol(name) is { } symbol)
            return call => [Operators.Apply(symbol, call.AtMost(2).Numbers(0), call.Numbers(1), call.Budget)];
        return name == "xor" ? call => [Operators.Test(call.AtMost(2).Numbers(0), call.Numbers(1), call.Budget, Differ)] : null;
    }

    private static bool Differ(double a, double b) => Operators.Truth(a) != Operators.Truth(b);

    private static Func<double, double>? OfOne(string name) => name switch
    {
        "abs" => Math.Abs,
        "sign" => x => double.IsNaN(x) ? x : Math.Sign(x),
        "floor" => Math.Floor,
        "ceil" => Math.Ceiling,
        "fix" => Math.Truncate,
        "round" => x => Math.Round(x, MidpointRounding.AwayFromZero),
        "double" or "real" or "conj" => x => x,
        "imag" => _ => 0,
        "sqrt" => x => Math.Sqrt(Real(x, x < 0)),
        "exp" => Math.Exp,
        "log" => x => Math.Log(Real(x, x < 0)),
        "log2" => x => Math.Log2(Real(x, x < 0)),
        "log10" => x => Math.Log10(Real(x, x < 0)),
        _ => Trigonometric(name),
    };

    private static Func<double, double>? Trigonometric(string name) => name switch
    {
        "sin" => Math.Sin,
        "cos" => Math.Cos,
        "tan" => Math.Tan,
        "asin" => x => Math.Asin(Real(x, Math.Abs(x) > 1)),
        "acos" => x => Math.Acos(Real(x, Math.Abs(x) > 1)),
        "atan" => Math.Atan,
        "sinh" => Math.Sinh,
        "cosh" => Math.Cosh,
        "tanh" => Math.Tanh,
        "sind" => x => double.SinPi(x / 180),
        "cosd" => x => double.CosPi(x / 180),
        "tand" => x => double.TanPi(x / 180),
        "asind" => x => Math.Asin(Real(x, Math.Abs(x) > 1)) / RadiansPerDegree,
        "acosd" => x => Math.Acos(Real(x, Math.Abs(x) > 1)) / RadiansPerDegree,
        "atand" => x => Math.Atan(x) / RadiansPerDegree,
        "deg2rad" => x => x * RadiansPerDegree,
        "rad2deg" => x => x / RadiansPerDegree,
        _ => null,
    };

    private static Func<double, bool>? Test(string name) => name switch
    {
        "isnan" => double.IsNaN,
        "isinf" => double.IsInfinity,
        "isfinite" => double.IsFinite,
        "logical" => Operators.Truth,
        "not" => x => !Operators.Truth(x),
        _ => null,
    };

    private static Func<double, double, double>? OfTwo(string name) => name switch
    {
        "mod" => (a, b) => b == 0 ? a : Remainder(a, b, Math.Floor(a / b)),
        "rem" => (a, b) => Remainder(a, b, Math.Truncate(a / b)),
        "atan2" => Math.Atan2,
        "hypot" => double.Hypot,
        _ => null,
    };

    private static string? Symbol(string name) => name switch
    {
        "plus" => "+",
        "minus" => "-",
        "times" => ".*",
        "rdivide" => "./",
        "power" => ".^",
        "and" => "&",
        "or" => "|",
        _ => null,
    };

    // MATLAB makes up for rounding in a fractional divisor, so that mod(0.3, 0.1) is 0.
    private static double Remainder(double a, double b, double quotient) =>
        !double.IsInteger(b) && Math.Abs(a / b - Math.Round(a / b)) < ArrayFunctions.Epsilon * Math.Abs(a / b)
            ? 0
            : a - quotient * b;

    private static double Real(double x, bool complex) => complex ? throw ValueException.Unsupported("a complex number") : x;
}
