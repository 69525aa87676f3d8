using GridResilience.Networks;
using static GridResilience.Cli.NetworkSummary;

namespace GridResilience.Cli;

internal static class RobustnessSummary
{
    public static string Of(NetworkRobustness result)
    {
        var screen =
            new Screen().Line($"{Screen.Count(result.A.Rows, "node")}: abscissa {Figure(result.Eigenvalues[0].Real)} 1/s").Line()
            .Item("Radius",
                $"{Figure(result.Radius.Radius)} 1/s (exact), at {Figure(result.Radius.Frequency)} rad/s: the norm of the least "
                + "complex perturbation that makes A unstable. A real one needs at least as much.")
            .Item("Any entries",
                $"{Figure(result.Rightmost.Real)} 1/s (exact): the pseudospectral abscissa, the worst over all complex "
                + $"perturbations of norm {Figure(result.Epsilon)}");
        if (result is not { Worst: { } worst, Surface: { } surface }) return screen.ToString();
        var largest = surface.Entries.Select(at => (at, Value: worst.Delta[at.Row, at.Column]))
            .OrderByDescending(each => each.Value.Magnitude)
            .Take(5).Select(each => Invariant($"({each.at.Row + 1},{each.at.Column + 1}) {each.Value.Real + 0:G4}")
                + (surface.IsComplex
                ? Invariant($"{(each.Value.Imaginary < 0 ? '-' : '+')}{Math.Abs(each.Value.Imaginary):G4}j")
                : ""));
        return screen.Item("Your entries",
            $"{Figure(worst.Abscissa)} 1/s (a lower bound) is reached by a {(surface.IsComplex ? "complex" : "real")} "
                + $"perturbation of that Frobenius norm on {Screen.Count(surface.Entries.Length, "entry", "entries")}. "
                + $"The true worst lies between this and {Figure(result.Rightmost.Real)}.")
            .Item("Its largest", string.Join(", ", largest)).ToString();
    }
}
