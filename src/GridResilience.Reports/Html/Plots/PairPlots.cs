using System.Numerics;
using GridResilience.Numerics;
using GridResilience.Switching;

namespace GridResilience.Reports.Html;

/// <summary>The plots of any two matrices under a schedule, whether they are a grid's or another network's.</summary>
/// <param name="A">The matrix that a period starts with.</param>
/// <param name="B">The other.</param>
/// <param name="Dwells">One period in seconds, with A and B by turns.</param>
/// <param name="Names">What the reader calls them.</param>
internal sealed record PairPlots(Dense A, Dense B, double[] Dwells, (string First, string Second) Names)
{
    public const string Lead =
        "The abscissa is the growth rate of the slowest mode. Below zero a disturbance dies; lower is faster.";

    /// <summary>Each point of a curve is an eigenproblem, so a larger pair gets fewer points and no exact exponents.</summary>
    private const int LargestScanned = 150;

    private const int MostIntervals = 48;

    private readonly bool _commute = Floquet.Commute(A, B);

    private bool Scanned => !_commute && A.Rows <= LargestScanned;

    private double Period => Dwells.Sum();

    private double Share => Dwells.Where((_, i) => i % 2 == 0).Sum() / Period;

    /// <summary>The part of a period that repeats.</summary>
    private double[] Round =>
        Dwells.Length % 2 == 0 && Dwells.AsSpan(2).SequenceEqual(Dwells.AsSpan(..^2)) ? Dwells[..2] : Dwells;

    /// <param name="known">Those of A, B and the blend, if the document has them.</param>
    public Figure Eigenvalues(Complex[][]? known = null)
    {
        Dense[] matrices = [A, B, Dense.Combine(Share, A, 1 - Share, B)];
        var spectra = known ?? Cores.Map(3, i => EigenvaluePlot.ValuesOf(matrices[i]), CancellationToken.None);
        return EigenvaluePlot.Of(
            _commute ? "The pair commutes, so the schedule has the blend's rates." : "The blend is the limit of fast switching.",
            (Names.First, Pen.First, spectra[0]), (Names.Second, Pen.Second, spectra[1]),
            ("Blend at the share", Pen.Switched, spectra[2]));
    }

    /// <summary>The abscissa of these two matrices at every share, with the schedule's own marked.</summary>
    /// <param name="switched">The schedule's abscissa.</param>
    /// <param name="bound">The trace bound, for a pair of one trace.</param>
    /// <param name="known">The switched abscissa by share, if the document has it.</param>
    public Figure AgainstShare(double switched, double? bound, IEnumerable<(double, double)>? known = null)
    {
        var chart = new Chart(new($"Share of the time with {Names.First} on, k") { From = 0, To = 1 }, Scale.Abscissa);
        if (known is null) AddCurves(chart);
        else chart.Line("Switched", Pen.Switched, known);
        if (bound is { } least) chart.Level("Trace bound", Pen.Guide, least);
        return chart.Dots("This schedule", Pen.Chosen, [(Share, switched)], 5).Titled("Abscissa against share",
            $"{Names.First} and {Names.Second} stay as they are."
                + (bound is null ? "" : " No pair with the first one's trace passes the bound."));
    }

    /// <summary>Null where the period makes no difference, or the pair is too large to scan.</summary>
    public Figure? AgainstPeriod(double switched)
    {
        if (!Scanned) return null;
        double[] periods = [.. Enumerable.Range(-20, 41).Select(i => Period * Math.Pow(10, i / 10.0))];
        double Exponent(double stretch) => Round is [var first, var second]
            ? Floquet.Exponent(A, B, Share, stretch * (first + second))
            : Floquet.Exponent([.. Dwells.Select((seconds, i) => (i % 2 == 0 ? A : B, stretch * seconds))]);
        return new Chart(new("Period (s)") { Logarithmic = true, From = periods[0], To = periods[^1] }, Scale.Abscissa)
        { Wide = true, Height = 190 }
            .Line("Switched", Pen.Switched, Curve(periods, period => Exponent(period / Period)))
            .Level("Blend", Pen.Other, Floquet.Blend(A, B, Share))
            .Dots("This schedule", Pen.Chosen, [(Period, switched)], 5)
            .Titled("Abscissa against period", "The pair does not commute, so the period matters. Above zero is unstable.");
    }

    public Figure Timeline()
    {
        var (intervals, now) = (new List<(int Row, double From, double To)>(), 0.0);
        for (var i = 0; i < Math.Min(3 * Dwells.Length, MostIntervals); i++)
            intervals.Add((i % Dwells.Length % 2, now, now += Dwells[i % Dwells.Length]));
        var turns =
            Round.Take(8).Select((seconds, i) => $"{(i % 2 == 0 ? Names.First : Names.Second)} for {Words.With(seconds, "s")}");
        var repeats = Round.Length > 8 ? "and so on, "
            : Round.Length < Dwells.Length ? Invariant($"{Dwells.Length / 2} times ")
            : "";
        return new Chart(
            Scale.Time with { To = now }, new("") { Categories = [Names.First, Names.Second] })
        { Wide = true, Height = 115 }
            .Bars(null, Pen.First, intervals.Where(interval => interval.Row == 0))
            .Bars(null, Pen.Second, intervals.Where(interval => interval.Row == 1))
            .Titled("Schedule", $"{string.Join(", then ", turns)}, {repeats}every {Words.With(Period, "s")}.");
    }

    private static (double, double)[] Curve(double[] points, Func<double, double> value) =>
        Cores.Map(points.Length, i => (points[i], value(points[i])), CancellationToken.None);

    private void AddCurves(Chart chart)
    {
        var steps = A.Rows <= LargestScanned ? 40 : A.Rows <= 500 ? 10 : 5;
        double[] shares = [.. Enumerable.Range(0, steps + 1).Select(i => (double)i / steps).Append(Share).Distinct().Order()];
        if (Scanned) chart.Line("Switched", Pen.Switched, Curve(shares, share => Floquet.Exponent(A, B, share, Round.Sum())));
        chart.Line(_commute ? "Switched" : "Blend", _commute ? Pen.Switched : Pen.Other,
            Curve(shares, share => Floquet.Blend(A, B, share)));
    }
}
