using System.Numerics;
using GridResilience.Numerics;
using GridResilience.Switching;

namespace GridResilience.Reports.Html;

/// <summary>The plots of any two matrices under a schedule, whether they are a grid's or another network's.</summary>
/// <param name="A">The first, on for the share k.</param>
/// <param name="B">The second.</param>
/// <param name="Schedule">When each is on.</param>
/// <param name="Names">What the reader calls them.</param>
internal sealed record PairPlots(Dense A, Dense B, Schedule Schedule, (string First, string Second) Names)
{
    public const string Lead = "The abscissa is the growth rate of the slowest mode. Below zero a disturbance dies; lower is faster.";

    /// <summary>Each point of a curve is an eigenproblem, so a larger pair gets fewer points and no exact exponents.</summary>
    private const int LargestScanned = 150;

    private readonly bool _commute = Floquet.Commute(A, B);

    private bool Scanned => !_commute && A.Rows <= LargestScanned;

    public Figure Eigenvalues()
    {
        Dense[] matrices = [A, B, Dense.Combine(Schedule.Share, A, 1 - Schedule.Share, B)];
        var spectra = Cores.Map(3, i => ValuesOf(matrices[i]), CancellationToken.None);
        var reach = spectra.Max(values => values.Max(value => value.Magnitude));
        var real = spectra.All(values => values.All(value => Math.Abs(value.Imaginary) <= 1e-3 * reach));
        var decaying = real && spectra.All(values => values.All(value => value.Real < 0));
        var spread = decaying && spectra.Min(values => -values[0].Real) < reach / 20;
        var chart = real
            ? new Chart(new("Mode, slowest first") { Whole = true }, new("Decay rate, −Re λ (1/s)") { Logarithmic = spread })
            : new Chart(new("Real part (1/s)"), new("Imaginary part (rad/s)")).Mark(null, Pen.Faint, 0);
        (string Name, Pen Pen)[] series = [(Names.First, Pen.First), (Names.Second, Pen.Second), ("Blend at the share", Pen.Switched)];
        foreach (var ((name, pen), values) in series.Zip(spectra))
        {
            chart.Dots(name, pen, values.Select((value, i) => real ? (i + 1.0, -value.Real) : (value.Real, value.Imaginary)),
                A.Rows <= 20 ? 4 : A.Rows <= 120 ? 2.5 : 1.5);
        }
        return chart.Titled("Eigenvalues", (real ? "The lowest point of a series" : "The point of a series farthest right")
            + " sets how fast a disturbance dies. "
            + (_commute ? "The pair commutes, so the schedule has the blend's rates." : "The blend is the limit of fast switching."));
    }

    /// <summary>The abscissa of these two matrices at every share, with the schedule's own marked.</summary>
    public Figure AgainstShare(double switched, double? bound, string remark = "")
    {
        var steps = A.Rows <= LargestScanned ? 40 : A.Rows <= 500 ? 10 : 5;
        double[] shares = [.. Enumerable.Range(0, steps + 1).Select(i => (double)i / steps).Append(Schedule.Share).Distinct().Order()];
        var chart = new Chart(new($"Share of the time with {Names.First} on, k") { From = 0, To = 1 }, Scale.Abscissa);
        if (Scanned) chart.Line("Switched", Pen.Switched, Curve(shares, k => Floquet.Exponent(A, B, k, Schedule.RoundSeconds)));
        chart.Line(_commute ? "Switched" : "Blend", _commute ? Pen.Switched : Pen.Other, Curve(shares, k => Floquet.Blend(A, B, k)));
        if (bound is { } least) chart.Level("Trace bound", Pen.Guide, least);
        return chart.Dots("This schedule", Pen.Chosen, [(Schedule.Share, switched)], 5)
            .Titled("Abscissa against share", $"Lower is faster. {Names.First} and {Names.Second} stay as they are. {remark}");
    }

    /// <summary>Null where the period makes no difference, or the pair is too large to scan.</summary>
    public Figure? AgainstPeriod(double switched)
    {
        if (!Scanned) return null;
        double[] periods = [.. Enumerable.Range(-20, 41).Select(i => Schedule.PeriodSeconds * Math.Pow(10, i / 10.0))];
        return new Chart(new("Period (s)") { Logarithmic = true, From = periods[0], To = periods[^1] }, Scale.Abscissa)
            .Line("Switched", Pen.Switched, Curve(periods, t => Floquet.Exponent(A, B, Schedule.Share, t / Schedule.Switches)))
            .Level("Blend", Pen.Other, Floquet.Blend(A, B, Schedule.Share))
            .Dots("This schedule", Pen.Chosen, [(Schedule.PeriodSeconds, switched)], 5)
            .Titled("Abscissa against period", "The pair does not commute, so the period matters. Lower is faster; above zero is unstable.");
    }

    public Figure Timeline()
    {
        var (round, rounds) = (Schedule.RoundSeconds, Math.Min(3L * Schedule.Switches, 24));
        IEnumerable<(int, double, double)> Row(int row, double from, double to) =>
            Enumerable.Range(0, (int)rounds).Select(i => (row, (i + from) * round, (i + to) * round));
        var gains = new Scale("") { Categories = [Names.First, Names.Second] };
        var each = Schedule.Switches == 1 ? "" : Invariant($"{Schedule.Switches} times ");
        return new Chart(Scale.Time with { To = rounds * round }, gains) { Wide = true, Height = 110 }
            .Bars(null, Pen.First, Row(0, 0, Schedule.Share)).Bars(null, Pen.Second, Row(1, Schedule.Share, 1))
            .Titled("Schedule", $"{Names.First} for {Words.With(Schedule.DwellOf(GainName.K1), "s")}, then {Names.Second} for "
                + $"{Words.With(Schedule.DwellOf(GainName.K2), "s")}, {each}every {Words.With(Schedule.PeriodSeconds, "s")}.");
    }

    private static (double, double)[] Curve(double[] points, Func<double, double> value) =>
        Cores.Map(points.Length, i => (points[i], value(points[i])), CancellationToken.None);

    /// <summary>Slowest first.</summary>
    private static Complex[] ValuesOf(Dense m) =>
    [
        .. (m.IsSymmetric() ? SymmetricEigen.ValuesOf(m).Select(value => (Complex)value) : GeneralEigen.ValuesOf(m))
            .OrderByDescending(value => value.Real),
    ];
}
