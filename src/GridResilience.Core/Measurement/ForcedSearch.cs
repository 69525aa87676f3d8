using System.Numerics;
using GridResilience.Numerics;

namespace GridResilience.Measurement;

/// <summary>The forced oscillations in some signals, and the signals with the steady ones taken out.</summary>
internal sealed record ForcedSearch(ImmutableArray<ForcedEstimate> Found, Signals Residual)
{
    /// <summary>The frequencies that are searched, in Hz.</summary>
    public const double LowestHz = 0.05, HighestHz = 2.5;

    /// <summary>An oscillation counts as sustained once it has lasted this long, in seconds, and this many cycles.</summary>
    public const double LeastSeconds = 25, LeastCycles = 6;

    /// <summary>The least data that is searched, in seconds.</summary>
    public const double LeastDataSeconds = 30;

    /// <summary>One that wavers spreads this far to each side, in Hz.</summary>
    public const double SpreadHz = 0.06;

    /// <summary>A source seldom keeps its phase for longer, in seconds, so a long recording is searched in pieces.</summary>
    private const double PieceSeconds = 900;

    /// <summary>A peak of the spectrum is examined at this many times the median within the reach, in Hz.</summary>
    private const double PeakRatio = 14, PeakReachHz = 0.15;

    /// <summary>Peaks that are this near, in Hz, are examined as one.</summary>
    public const double SameHz = 0.015;

    /// <summary>These bound the work on one piece. A source with its harmonics makes fewer lines.</summary>
    private const int MostPeaks = 8, MostFound = 8;

    /// <summary>
    /// One sinusoid with this share of the power describes an oscillation that stands far above its background.
    /// </summary>
    private const double SteadyShare = 0.99;

    /// <summary>A source's start and end are known to this many seconds, and stir the modes. That much is left out.</summary>
    private const double EdgeSeconds = 5;

    /// <summary>Under this share of the strongest one's size, a line is that one's leakage or the data's rounding.</summary>
    private const double LeastShare = 0.003;

    /// <summary>Two tests have found the same oscillation if their times share this much.</summary>
    private const double SameSpanShare = 0.8;

    /// <summary>A recording that is longer than a piece by this share, as a full window can be, is not split.</summary>
    private const double PieceSlack = 0.01;

    /// <param name="signals">The data.</param>
    /// <param name="resonancesHz">
    /// The sharp resonances of a model fitted to a piece, which are examined with its spectrum's peaks.
    /// </param>
    /// <param name="job">Told of each piece.</param>
    public static ForcedSearch Of(Signals signals, Func<Signals, IEnumerable<double>> resonancesHz, Job job)
    {
        var count = (int)Math.Ceiling(signals.Period.Seconds / PieceSeconds - PieceSlack);
        if (count <= 1) return InPiece(signals, resonancesHz);
        var (found, residuals) = (new List<ForcedEstimate>(), new List<Signals>());
        for (var k = 0; k < count; k++)
        {
            job.Report("Looking for forced oscillations", k, count);
            double Edge(int piece) => signals.TimeOf((long)piece * signals.Length / count);
            var (more, residual) = InPiece(signals.During(new(Edge(k), Edge(k + 1))), resonancesHz);
            residuals.Add(residual);
            foreach (var next in more)
            {
                var at = found.FindLastIndex(each =>
                    Math.Abs(each.Hz - next.Hz) < SameHz && next.During.From - each.During.To < LeastSeconds);
                if (at < 0) found.Add(next);
                else found[at] = found[at] with
                {
                    During = new(found[at].During.From, next.During.To),
                    IsSteady = found[at].IsSteady && next.IsSteady,
                    Evidence = Math.Max(found[at].Evidence, next.Evidence),
                };
            }
        }
        return new([.. found], signals with
        {
            Values = [.. Enumerable.Range(0, signals.Count).Select(c => residuals.SelectMany(one => one.Values[c]).ToArray())],
        });
    }

    private static ForcedSearch InPiece(Signals signals, Func<Signals, IEnumerable<double>> resonancesHz)
    {
        var (found, residual) = (new List<ForcedEstimate>(), signals);
        while (found.Count < MostFound && residual.ValidSeconds >= LeastDataSeconds
            && Next(residual, resonancesHz, found) is { } next)
        {
            found.Add(next);
            if (!next.IsSteady) continue;
            var edges = new[] { next.During.From, next.During.To }.Except([residual.Period.From, residual.Period.To]);
            residual = Subtracted(residual, next).Without(edges.Select(edge => new Period(edge, edge).Widened(EdgeSeconds)));
        }
        return new([.. found], residual);
    }

    private static ForcedEstimate? Next(
        Signals signals, Func<Signals, IEnumerable<double>> resonancesHz, List<ForcedEstimate> found)
    {
        var (steps, tried) = (Filters.Differenced(signals), new List<double>());
        bool IsNew(double hz) => hz >= LowestHz && hz <= Math.Min(HighestHz, Filters.UsableShare * signals.Rate)
            && !found.Exists(each => Math.Abs(each.Hz - hz) < (each.IsSteady ? 2 / each.During.Seconds : SpreadHz));
        ForcedEstimate? FirstOf(IEnumerable<double> candidates, int most)
        {
            foreach (var hz in candidates.Where(hz => IsNew(hz) && !tried.Exists(each => Math.Abs(each - hz) < SameHz))
                .Take(most))
            {
                tried.Add(hz);
                if (Examined(signals, steps, hz) is { } forced && IsNew(forced.Hz)
                    && found.TrueForAll(other => forced.Size > LeastShare * other.Size)) return forced;
            }
            return null;
        }
        return FirstOf(PowerSpectrum.Of(signals, signals.Period.Seconds).Peaks(PeakRatio, PeakReachHz), MostPeaks)
            ?? FirstOf(resonancesHz(signals), 2 * MostPeaks);
    }

    private static ForcedEstimate? Examined(Signals signals, Signals steps, double hz)
    {
        var baseband = Baseband.Of(signals, steps, hz);
        var leastBlocks = Math.Max(Baseband.StepsInBlock,
            (int)(Math.Max(LeastSeconds, LeastCycles / hz) / baseband.StepSeconds) - Baseband.StepsInBlock + 1);
        if (baseband.Blocks < leastBlocks) return null;
        var envelope = new Envelope(baseband);
        var (dominant, sinusoid) = (envelope.Dominant(leastBlocks), SinusoidTest.Find(baseband, leastBlocks));
        if ((dominant ?? sinusoid) is not { } span || envelope.IsFreeResponse(span)) return null;
        // What lies at the edge of the baseband is a stronger neighbour.
        if (Math.Abs(span.OffsetHz) > SpreadHz / 2) return null;
        var isSteady = dominant is null || (sinusoid is { } tested && Overlap(tested, span) > SameSpanShare)
            || envelope.Coherence(span) >= SteadyShare;
        if (isSteady) span = sinusoid ?? SinusoidTest.Strongest(baseband, span.End - span.Start - 2);
        var during = new Period(
            span.Start == 0 ? signals.Period.From : baseband.TimeOf(span.Start - 0.5),
            span.End == baseband.Blocks ? signals.Period.To : baseband.TimeOf(span.End - 0.5));
        // Each signal's root mean square over the span, at its phase against the strongest combination.
        var reference = baseband.Strongest()[span.Start..span.End];
        var norm = Math.Sqrt(Baseband.Inner(reference, reference).Real * reference.Length);
        var shape = isSteady ? Amplitudes(signals, hz + span.OffsetHz, during)
            : Array.ConvertAll(baseband.Values, values => Baseband.Inner(reference, values.AsSpan(span.Start..span.End)) / norm);
        return new(hz + span.OffsetHz, during, shape, isSteady)
        {
            Evidence = dominant is null ? span.Evidence : double.PositiveInfinity,
        };
    }

    private static double Overlap(Sinusoid a, Sinusoid b) =>
        (double)(Math.Min(a.End, b.End) - Math.Max(a.Start, b.Start)) / (Math.Max(a.End, b.End) - Math.Min(a.Start, b.Start));

    /// <summary>
    /// By least squares on the differenced signals, in which the drift does not count. Time 0 is the signals' start.
    /// </summary>
    private static Complex[] Amplitudes(Signals signals, double hz, Period during)
    {
        var turn = 2 * Math.PI * hz / signals.Rate;
        var (start, end) = (signals.IndexOf(during.From), signals.IndexOf(during.To));
        double[] Wave(double lead) => Vectors.Of(signals.Length,
            k => k < start || k >= end || double.IsNaN(signals.Values[0][k]) ? double.NaN : Math.Cos(turn * k + lead));
        var steps = Filters.Differenced(signals with { Values = [Wave(0), Wave(Math.PI / 2)] }).Values;
        var (cc, cs, ss) = (Vectors.Dot(steps[0], steps[0]), Vectors.Dot(steps[0], steps[1]), Vectors.Dot(steps[1], steps[1]));
        return Array.ConvertAll(Filters.Differenced(signals).Values, values =>
        {
            var (c, s) = (Vectors.Dot(steps[0], values), Vectors.Dot(steps[1], values));
            return new Complex(ss * c - cs * s, cc * s - cs * c) / (cc * ss - cs * cs);
        });
    }

    private static Signals Subtracted(Signals signals, ForcedEstimate forced) => signals with
    {
        Values = [.. signals.Values.Zip(forced.Shape, (values, amplitude) =>
        {
            double[] residual = [.. values];
            for (int k = signals.IndexOf(forced.During.From), end = signals.IndexOf(forced.During.To); k < end; k++)
                residual[k] -= (amplitude * Complex.FromPolarCoordinates(1, 2 * Math.PI * forced.Hz * k / signals.Rate)).Real;
            return residual;
        })],
    };
}
