namespace GridResilience.FullModel.Damping;

/// <summary>What an optimiser is after.</summary>
internal enum Aim
{
    /// <summary>The highest least damping.</summary>
    Weakest,

    /// <summary>
    /// The same up to the target, less the sum of what all modes lack of it, which rewards help to any of them.
    /// </summary>
    Shortfall,
}

/// <summary>
/// Sequential linear programming with an exact penalty, in K1, K2 and the share together. Each step moves within a trust region,
/// and is kept only if the true figure improves.
/// </summary>
/// <param name="problem">The problem.</param>
/// <param name="aim">What it is after.</param>
internal sealed class GainOptimiser(DampingProblem problem, Aim aim)
{
    /// <summary>In points. The reserves cover a rule that is broken by less.</summary>
    public const double NoHarmPoints = 5e-4;

    /// <summary>
    /// What a point by which a rule is broken costs at first, in points of damping. Where it pays to break one, that is raised by
    /// the second of these, up to the third.
    /// </summary>
    private const double FirstHarmPrice = 50, PriceStep = 8, MostHarmPrice = 25_600;

    /// <summary>
    /// What a point short of the goal costs besides the least damping. Where no gain moves the weakest mode, the price of gain
    /// would let all the others sink to it, with nothing in hand for the switching.
    /// </summary>
    private const double SlackPrice = 0.003;

    /// <summary>As parts of an actuator's limit.</summary>
    private const double FirstRadius = 0.3, LeastRadius = 2e-3;

    /// <summary>In points: how far above the target each mode should be, and the least that a step must promise.</summary>
    private const double Headroom = 0.1, LeastPromise = 5e-4;

    /// <summary>A start is given up when it would need this many more steps like its last to beat the best.</summary>
    private const int HopelessSteps = 6;

    private const int MostSteps = 40;

    private Objective _objective = aim == Aim.Weakest
        ? new(100, 100 * problem.Options.Target + Headroom, SlackPrice, FirstHarmPrice) { HasWishes = true }
        : new(100 * problem.Options.Target + Headroom, 100 * problem.Options.Target + Headroom, 1, FirstHarmPrice);

    public double Merit(Evaluation at) => _objective.Merit(at.Rows.Select(row => (row, row.Points)), at.Candidate.Unknowns);

    /// <summary>The linear program of a step from somewhere.</summary>
    public StepProgram StepFrom(Evaluation at, double radius) => new(problem, _objective, at, radius);

    /// <summary>Steps from a start until nothing is gained, or until it is clear that it will not reach some merit.</summary>
    public Evaluation Improve(Evaluation at, int mostSteps, double toBeat = double.NegativeInfinity)
    {
        var (radius, merit) = (FirstRadius, Merit(at));
        for (var step = 0; step < mostSteps && radius > LeastRadius && !problem.Time.HasPassed; step++)
        {
            var (candidate, expected) = StepFrom(at, radius).Solve();
            var promised = expected - merit;
            if (promised < LeastPromise || expected + HopelessSteps * promised < toBeat) break;
            var next = at.Next(problem, candidate, at.Loops);
            // A step along a curved rule breaks it a little, which the penalty makes look like a failure (the Maratos effect).
            // A short step back onto the rule shows what the first was worth.
            if (Merit(next) - merit < promised / 2 && next.Harm > NoHarmPoints
                && StepFrom(next, radius / 4).Solve() is var (back, hoped) && hoped > Math.Max(merit, Merit(next)))
                next = new[] { next, next.Next(problem, back, at.Loops) }.MaxBy(Merit)!;
            var kept = (Merit(next) - merit) / promised;
            if (kept > 0) (at, merit) = (next, Merit(next));
            radius = kept > 0.7 ? Math.Min(2 * radius, 1) : kept > 0.2 ? radius : radius / 3;
        }
        return at;
    }

    /// <summary>
    /// Improves, then solves for the objective's modes, and goes on if one has come up that was not being followed.
    /// </summary>
    public Evaluation Converge(Evaluation at)
    {
        for (var round = 0; round < 4; round++)
        {
            var followed = Improve(at, MostSteps);
            at = followed.Next(problem, followed.Candidate, assurance: Assurance.Solved);
            if (Merit(at) > Merit(followed) - 0.002) break;
        }
        return at;
    }

    /// <summary>
    /// Converges, and screens every contingency, until the screen has nothing to add, or the merit has fallen under one that it
    /// would have to beat.
    /// </summary>
    public Evaluation Settle(Evaluation at, Screening screening, double toBeat = double.NegativeInfinity)
    {
        for (var round = 1; round <= 15 && Merit(at) > toBeat && !problem.Time.HasPassed; round++)
        {
            var level = Math.Min(at.Least, _objective.Ceiling);
            if (!problem.Active.Screen(at, level, Screening.Quick)
                && (screening == Screening.Quick || !problem.Active.Screen(at, level, screening))) break;
            at = Converge(at.Next(problem, at.Candidate));
        }
        return at;
    }

    /// <summary>The same for a start that has not been optimised.</summary>
    public Evaluation Settle(Candidate start, Screening screening) =>
        Settle(Converge(Evaluation.Of(problem, start)), screening);

    /// <summary>
    /// Settles until no rule is broken. A penalty is exact only above a price that is not known beforehand, so that is raised
    /// for as long as one is. If that mends it, the price stays, so that no later candidate wins by breaking the same rule. A
    /// start that stays caught between two rules gives way to one of no gain, which breaks none.
    /// </summary>
    public Evaluation Finish(Evaluation at, Screening screening, double toBeat = double.NegativeInfinity)
    {
        var usual = _objective;
        bool IsToMend() => at.Harm > NoHarmPoints && Merit(at) > toBeat && !problem.Time.HasPassed;
        for (at = Settle(at, screening, toBeat); IsToMend() && _objective.HarmPrice < MostHarmPrice;)
        {
            _objective = _objective with { HarmPrice = PriceStep * _objective.HarmPrice };
            at = Settle(Converge(at), screening, toBeat);
        }
        if (IsToMend()) at = new[] { at, Settle(at.Candidate.Times(0), screening) }.MaxBy(Merit)!;
        if (at.Harm > NoHarmPoints && Merit(at) > toBeat) _objective = usual;
        return at;
    }
}
