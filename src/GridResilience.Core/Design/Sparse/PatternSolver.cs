using GridResilience.Numerics;
using GridResilience.Security;
using GridResilience.Switching;

namespace GridResilience.Design;

/// <summary>The best gain on one pattern, under the cuts that were known.</summary>
/// <param name="Links">The pattern.</param>
/// <param name="Gain">K2.</param>
/// <param name="Rate">Its decay rate as the program sees it, in 1/s.</param>
/// <param name="Merit">The rate, less the price of what it misses.</param>
/// <param name="Headroom">What it reaches; under zero where it misses the margin.</param>
/// <param name="Worth">What a link more or less would change.</param>
internal sealed record PatternDesign(Link[] Links, Dense Gain, double Rate, double Merit, double Headroom, LinkWorth Worth)
{
    /// <summary>Whether it is known to meet every requirement at its headroom, and not only the cuts.</summary>
    public bool Passes { get; init; }

    /// <summary>How far it breaks the gain limit or a ride-through cut.</summary>
    public double Excess { get; init; }

    public double GainOf(Link link) => Gain[link.First, link.Second];
}

/// <summary>
/// Solves one pattern after another, adding cuts until the gain passes. A cut holds for every pattern, so each pattern starts
/// from what the others have shown, and a poor one is found out by a single program.
/// </summary>
internal sealed class PatternSolver
{
    private static readonly Effort Sketching = new(5e-3, 1e-2, 3, 20), Estimating = new(1e-4, 1e-3, 50, 20);
    private static readonly Effort Finishing = new(1e-6, double.NegativeInfinity, 150, 2000);
    private readonly Requirements _requirements;
    private readonly PatternProgram _empty;
    private readonly SwitchedRate _switched;
    private readonly Dense _generalPart;
    private readonly Job _job;
    private List<(GainCut Cut, int LastActive)> _pool = [];
    private int _solves;

    public PatternSolver(Requirements requirements, AllowedEntries allowed, Dense k1, double[] damping, DesignOptions options, Job job)
    {
        var share = OptionRules.ShareLimits(options).Min;
        (_requirements, _job) = (requirements, job);
        _switched = new SwitchedRate(requirements.Intact.Form(k1, withLosses: false), share, OptionRules.ScheduleFor(options, share).RoundSeconds);
        _generalPart = _switched.General();
        MatrixInequality Bound(double most, double sign) =>
            new(most * (1 - 1e-7) * Dense.Identity(k1.Rows), sign, null, null, Extra.Excess, damping.Average());
        // With too few links K1 is the only secure gain. A sliver of the tolerance gives the program an interior.
        _empty = new PatternProgram(Array.ConvertAll(allowed.Controlled, i => new Link(i, i)), k1, damping,
            allowed.MaxGain is { } most ? [Bound(most, 1), Bound(most, -1)] : [], [], options.Headroom - Condition.Tolerance(options.Margin) / 10);
    }

    public double Share => _switched.Share;

    /// <summary>Once it passes, every solve returns after its present program.</summary>
    public Deadline Deadline { get; set; }

    /// <summary>Conditions besides the requirements, which no pattern may drop.</summary>
    public List<GainCut> Further { get; } = [];

    /// <summary>An estimate of the arithmetic so far. It bounds a search in a way that is the same on every machine.</summary>
    public double Work { get; private set; }

    /// <summary>Enough to rank links by. The prices, one for each link, keep their links to their own signs.</summary>
    public PatternDesign Sketch(Link[] links, double floor = double.NegativeInfinity, double[]? prices = null) =>
        Solve(ProgramFor(links, _generalPart, prices), Sketching, floor);

    /// <summary>A merit that is a little high, to compare patterns. It stops early once that is under the floor.</summary>
    public PatternDesign Estimate(Link[] links, double floor = double.NegativeInfinity) => Solve(ProgramFor(links, _generalPart), Estimating, floor);

    /// <summary>A gain that passes, unless time runs out. The objective is exact at the gain that is <paramref name="near"/>.</summary>
    public PatternDesign Exact(Link[] links, PatternDesign? near = null) =>
        Solve(ProgramFor(links, near is null ? _generalPart : Switched(near).Part), Finishing, double.NegativeInfinity);

    /// <summary>Solves again with the objective made exact at the last gain, while the switched rate rises.</summary>
    public PatternDesign Polished(PatternDesign design)
    {
        PatternDesign Measured(PatternDesign each) => Switched(each).Rate is var rate ? each with { Rate = rate, Merit = each.Merit - each.Rate + rate } : each;
        var best = Measured(design);
        for (var round = 0; round < 6 && !Deadline.HasPassed; round++)
        {
            var next = Measured(Exact(best.Links, best));
            var rise = next.Merit - best.Merit;
            if (next.Passes && rise > 0) best = next;
            if (!next.Passes || rise < 5e-4 * Math.Abs(best.Rate)) break;
        }
        return best;
    }

    private (Dense Part, double Rate) Switched(PatternDesign design) => _switched.At(_requirements.Intact.Form(design.Gain, withLosses: false));

    private PatternProgram ProgramFor(Link[] links, Dense firstPart, double[]? prices = null)
    {
        var (intact, n) = (_requirements.Intact, firstPart.Rows);
        var objective = new MatrixInequality(Dense.Combine(1, firstPart, 1 - Share, intact.Stiffness), 1 - Share, intact.Left, intact.Right, Extra.Rate, -1);
        double[] Unit(int node, double length) => Vectors.Of(n, i => i == node ? length : 0);
        return _empty with
        {
            Entries = [.. _empty.Entries, .. links],
            Inequalities = [objective, .. _empty.Inequalities],
            Prices = prices is null ? null : [.. new double[_empty.Entries.Length], .. prices],
            Cuts = [.. Further, .. links.Zip(prices ?? []).Where(each => each.Second != 0).Select(each =>
                new GainCut([new Bilinear(Unit(each.First.First, Math.Sign(each.Second)), Unit(each.First.Second, 1))], 0))],
        };
    }

    private PatternDesign Solve(PatternProgram program, Effort effort, double floor)
    {
        var before = double.PositiveInfinity;
        for (var round = 1; ; round++)
        {
            var design = SolveOnce(program with { ShortfallPrice = effort.ShortfallPrice }, effort.Precision, floor);
            if (design.Merit < floor || before - design.Merit < effort.Settled * Math.Abs(design.Rate) || round == effort.MostRounds) return design;
            var cuts = _requirements.Violated(design.Gain, design.Headroom);
            if (cuts.Count == 0 || Deadline.HasPassed) return design with { Passes = cuts.Count == 0 };
            _pool.AddRange(cuts.Select(cut => (cut, _solves)));
            before = design.Merit;
        }
    }

    private PatternDesign SolveOnce(PatternProgram program, double precision, double floor)
    {
        var solver = new InteriorPoint(program with { Cuts = [.. _pool.Select(each => each.Cut), .. program.Cuts] });
        var (last, smooth) = solver.Solve(precision, floor, _job.Cancellation);
        var (n, unknowns) = ((double)program.Start.Rows, (double)program.Unknowns);
        Work += 2e5 + 20 * n * n * n * program.Inequalities.Length + unknowns * unknowns * (solver.Rows.Rows + unknowns / 2);
        Forget(last, 4 * program.Unknowns + 50);
        double ValueOf(Extra extra) => last.Y[program.IndexOf(extra)];
        var headroom = program.Headroom + Condition.Tolerance(_requirements.Margin) / 10 - ValueOf(Extra.Shortfall);
        return new PatternDesign(program.Entries[_empty.Entries.Length..], program.GainAt(last.Y), ValueOf(Extra.Rate), solver.MeritOf(last), headroom, new LinkWorth(solver, smooth))
        {
            Excess = ValueOf(Extra.Excess),
        };
    }

    /// <summary>Past its capacity the pool loses the cuts that have been slack for longest, but none that was active just now.</summary>
    private void Forget(Iterate last, int capacity)
    {
        _solves++;
        var typical = last.Gap / last.Room.Length;
        for (var r = 0; r < _pool.Count; r++)
        {
            if (last.Room[r] * last.Room[r] < 1e3 * typical) _pool[r] = (_pool[r].Cut, _solves);
        }
        if (_pool.Count > capacity)
            _pool = [.. _pool.OrderByDescending(each => each.LastActive).Where((each, rank) => rank < capacity || each.LastActive > _solves - 2)];
    }

    /// <summary>How well to solve a pattern.</summary>
    /// <param name="Precision">Each program's gap, as a share of the rate.</param>
    /// <param name="Settled">The rounds end when new cuts cost less than this share of the rate.</param>
    /// <param name="MostRounds">Or after this many.</param>
    /// <param name="ShortfallPrice">A low one saves steps, and lets a pattern that has next to no secure gain look a little better.</param>
    private sealed record Effort(double Precision, double Settled, int MostRounds, double ShortfallPrice);
}
