using GridResilience.Numerics;
using GridResilience.Security;
using GridResilience.Switching;

namespace GridResilience.Design;

/// <summary>
/// The small-signal test as the search sees it: cuts for what a gain violates. One pass over the contingencies keeps each one's
/// weakening, by which later rounds clear most of them. The conditions of the rest are kept while memory allows, else made again.
/// </summary>
internal sealed class SecurityCuts
{
    private const long CacheBytes = 400L << 20, SmallCacheBytes = 64L << 20;
    private const int MostLinkCuts = 200;
    private readonly ContingencySet _set;
    private readonly double _margin;
    private readonly Job _job;
    private readonly Condition?[] _cache;
    private readonly double[][]?[] _weakenings;
    private readonly int[] _solvable;
    private long _cachedBytes;
    private int _round;

    /// <summary>Makes the pass, and finds the worst contingency of <paramref name="k1"/> on the way.</summary>
    public SecurityCuts(ConditionSource source, ContingencySet set, Dense k1, double margin, Job job)
    {
        (Source, _set, _margin, _job) = (source, set, margin, job);
        (_cache, _weakenings) = (new Condition?[set.Incidents.Length], new double[][]?[set.Incidents.Length]);
        var exams = Array.ConvertAll(source.Intact.Views, withLosses => new GainExam(source.Intact, k1, GainName.K1, withLosses, null));
        var (solved, keepAll) = (new bool[_cache.Length], BytesOf(source.Intact) * _cache.Length <= SmallCacheBytes);
        var severe = source.Intact.Stiffness.Trace() / source.Intact.Size / 4;
        SmallSignalTest.Examine(source, set, exams, Gain.LinksOf(k1), (i, condition, weakening) =>
        {
            (solved[i], _weakenings[i]) = (true, weakening);
            if (keepAll || weakening is null || Vectors.MaxAbs(weakening[0]) > severe) Keep(i, condition);
        }, "Solving each outage", job);
        _solvable = Array.FindAll(Ranking.Positions(solved.Length), i => solved[i]);
        WorstOfK1 = Array.ConvertAll(exams, exam => exam.Worst);
    }

    public ConditionSource Source { get; }

    /// <summary>One finding for each view.</summary>
    public Finding[] WorstOfK1 { get; }

    /// <summary>The contingencies whose power flow converges.</summary>
    public Incident[] Solvable => Array.ConvertAll(_solvable, i => _set.Incidents[i]);

    /// <summary>Cuts that the gain violates by over half the verdict's tolerance; none if it passes at the margin plus the headroom.</summary>
    public List<GainCut> Violated(Dense gain, double headroom)
    {
        _job.Report("Searching for K2", ++_round);
        var views = Cores.Map(Source.Intact.Views.Length, view => new View(this, gain, view == 1, headroom), _job.Cancellation);
        var cuts = views.SelectMany(IntactCuts).ToList();
        // A view that fails on the intact grid fails nearly everywhere, and those cuts would all say the same.
        views = Array.FindAll(views, view => view.Inverse is not null);
        foreach (var view in _set.IsFull ? views : []) cuts.AddRange(CommunicationCuts(view).OfType<GainCut>());
        cuts.AddRange(Cores.Map(_solvable.Length, k => OutageCut(_solvable[k], gain, views), _job.Cancellation).OfType<GainCut>());
        return cuts;
    }

    private static long BytesOf(Condition condition) => (long)condition.Size * condition.Size * sizeof(double);

    private void Keep(int i, Condition condition)
    {
        if (Interlocked.Add(ref _cachedBytes, BytesOf(condition)) <= CacheBytes) _cache[i] = condition.Detached();
    }

    private IEnumerable<GainCut> IntactCuts(View view) =>
        Enumerable.Range(0, Source.Intact.Size).TakeWhile(k => view.Spectrum.Eigen.Values[k] <= view.Level)
            .Select(k => Cut(Source.Intact, view.Spectrum.Eigen.Vectors.Row(k).ToArray(), view));

    private GainCut?[] CommunicationCuts(View view)
    {
        var (n, links, room) = (Source.Intact.Size, new List<Link>(), new List<double>());
        for (var i = 0; i < n; i++)
        {
            for (var j = i + 1; j < n; j++)
            {
                if (view.Spectrum.LinkExcess(view.Inverse!, i, j) is not (>= 0 and var excess)) continue;
                links.Add(new Link(i, j));
                room.Add(-excess);
            }
        }
        var worstFirst = Ranking.Ascending([.. room]);
        return Cores.Map(n + Math.Min(links.Count, MostLinkCuts), k =>
        {
            var link = k < n ? null : links[worstFirst[k - n]];
            var loss = link is null ? view.Spectrum.WithoutStation(k) : view.Spectrum.WithoutLink(link.First, link.Second);
            if (loss.IsAbove(view.Level)) return null;
            var incident = link is null ? Incident.None with { Stations = [k] } : Incident.None with { Links = [link] };
            return Cut(Source.Intact with { Incident = incident }, loss.SlowestMode(), view);
        }, _job.Cancellation);
    }

    private GainCut? OutageCut(int i, Dense gain, View[] views)
    {
        var suspects = Array.FindAll(views, view => !view.Screen!.Clears(_weakenings[i]?[view.WithLosses ? 1 : 0]));
        if (suspects.Length == 0) return null;
        if (_cache[i] is { } kept) return FirstCut(kept, gain, suspects);
        return Source.With(_set.Incidents[i], condition =>
        {
            Keep(i, condition);
            return FirstCut(condition, gain, suspects);
        });
    }

    private GainCut? FirstCut(Condition condition, Dense gain, View[] views)
    {
        using var scratch = Source.Scratch();
        foreach (var view in views)
        {
            if (Cholesky.IsAbove(condition.Form(gain, view.WithLosses, scratch.Item), view.Level, scratch.Item)) continue;
            var m = condition.Form(gain, view.WithLosses, scratch.Item);
            // Any vector gives a true cut, so a rough one will do if it shows the violation.
            var mode = m.Rows > 100 && Krylov.Lowest(m, 1e-2, 96) is var (value, rough) && value <= view.Level
                ? rough
                : SymmetricEigen.Lowest(m).Vector;
            return Cut(condition, mode, view);
        }
        return null;
    }

    private GainCut Cut(Condition condition, double[] mode, View view) => condition.CutAlong(mode, view.WithLosses, _margin, Source.Intact.Size);

    /// <summary>One gain in one view, at the level under which it fails.</summary>
    private sealed class View
    {
        public View(SecurityCuts owner, Dense gain, bool withLosses, double headroom)
        {
            (WithLosses, Spectrum) = (withLosses, new IntactSpectrum(owner.Source.Intact, gain, withLosses));
            Level = Condition.ShareOfMargin(withLosses) * (owner._margin + headroom) - Condition.Tolerance(owner._margin) / 2;
            Inverse = Spectrum.InverseAbove(Level);
            Screen = Inverse is null ? null : new OutageScreen(Inverse);
        }

        public bool WithLosses { get; }

        public IntactSpectrum Spectrum { get; }

        public double Level { get; }

        public Dense? Inverse { get; }

        public OutageScreen? Screen { get; }
    }
}
