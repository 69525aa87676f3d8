using GridResilience.Numerics;
using GridResilience.Reduction;
using GridResilience.Security;
using GridResilience.Switching;

namespace GridResilience.Design;

/// <summary>
/// Ends the runaways of a small-signal design at the least cost in decay. It works on the few outages that have run away so far,
/// by cuts at their bottlenecks and by blending toward K1, and takes the better. Every power step is a little larger than the
/// true one, so that another integrator, or another load, gives the same verdict.
/// </summary>
internal sealed class RideThroughSearch(GridModel model, Dense k1, DesignOptions options, Incident[] outages, Deadline deadline, Job job)
{
    private const string Phase = "Ending runaways";
    private const int MostRounds = 40;
    private readonly RideThroughTest _test = new(model, k1, job.Cancellation);
    private readonly double _stress = 0.01 + 0.2 * Math.Min(options.Headroom, 1);
    private readonly Watch?[] _watches = new Watch?[outages.Length];
    private int _rounds;

    public Candidate Harden(Candidate start, IGainSearch search)
    {
        Candidate best = start, tightened = start;
        while (FindRunaways(best))
        {
            tightened = Tightened(tightened, search);
            best = Passes(tightened) ? tightened : Blending.Best(tightened, k1, Passes);
            // The blend's abscissa is convex in the share kept, so only a share above this one can be better.
            var (floor, top, reached) = (Abscissa(start.Toward(k1, 0)), Abscissa(start), Abscissa(best));
            var rival = Math.Min(1, (floor - reached) / (floor - top));
            if (!ReferenceEquals(tightened, start) && rival >= 0 && Passes(start.Toward(k1, rival))) best = Blending.Best(start, k1, Passes, rival);
        }
        return best with { LowerBound = start.LowerBound };
    }

    /// <summary>Simulates the outages that are not yet watched, and watches those that run away. False if none needs it.</summary>
    private bool FindRunaways(Candidate candidate)
    {
        var done = 0;
        return Array.Exists(Cores.Map(outages.Length, i =>
        {
            job.Report(Phase, Interlocked.Increment(ref done), outages.Length);
            if (_watches[i] is not null || Probe(candidate, new Watch(outages[i], _stress, null)) is null) return false;
            return (_watches[i] = WatchFor(outages[i])).Inertias!.Length > 0;
        }, job.Cancellation), found => found);
    }

    /// <summary>No more is asked of K2 than K1 can do: the stress falls until K1 rides through all that it does with none.</summary>
    private Watch WatchFor(Incident outage)
    {
        var ridden = _test.RiddenByK1(outage, 0);
        for (var stress = _stress; ridden.Length > 0 && stress > 2e-3; stress /= 2)
        {
            if (!ridden.Except(_test.RiddenByK1(outage, stress)).Any()) return new Watch(outage, stress, ridden);
        }
        return new Watch(outage, 0, ridden);
    }

    private Candidate Tightened(Candidate candidate, IGainSearch search)
    {
        while (_rounds++ < MostRounds && !deadline.HasPassed)
        {
            GainCut[] cuts = [.. Watched(candidate).SelectMany(runaway => runaway?.Cuts ?? [])];
            if (cuts.Length == 0) break;
            if (search.Tighten(candidate, cuts) is not { IsAccepted: true } next)
            {
                _rounds = MostRounds;
                break;
            }
            candidate = next;
        }
        return candidate;
    }

    private bool Passes(Candidate candidate) => Array.TrueForAll(Watched(candidate), runaway => runaway is null);

    private Runaway?[] Watched(Candidate candidate)
    {
        job.Report(Phase);
        Watch[] watches = [.. _watches.OfType<Watch>()];
        return Cores.Map(watches.Length, i => Probe(candidate, watches[i]), job.Cancellation);
    }

    private Runaway? Probe(Candidate candidate, Watch watch) =>
        _test.Probe(watch.Outage, candidate.K2, OptionRules.ScheduleFor(options, candidate.Share), watch.Stress, watch.Inertias);

    private double Abscissa(Candidate candidate) => Floquet.Blend(model.ClosedLoop(k1), model.ClosedLoop(candidate.K2), candidate.Share);

    /// <summary>An outage that has run away, with the stress and the models in which it must not.</summary>
    private sealed record Watch(Incident Outage, double Stress, bool[]? Inertias);
}
