namespace GridResilience.FullModel.Damping;

/// <summary>What an optimiser is after.</summary>
internal enum Criterion
{
    /// <summary>The highest least damping.</summary>
    LeastDamping,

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
/// <param name="criterion">What it is after.</param>
internal sealed class GainOptimiser(DampingProblem problem, Criterion criterion)
{
    /// <summary>In points. The safety margins cover a rule that is broken by less.</summary>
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

    /// <summary>
    /// The trust region as parts of an actuator's limit: at first, about as far as the slopes hold; and the least worth a step.
    /// </summary>
    private const double FirstRadius = 0.3, LeastRadius = 2e-3;

    /// <summary>
    /// The region doubles after a step that gains the first of these parts of its promise, and shrinks to a third after one that
    /// gains less than the second. They are the usual values (Nocedal and Wright, chapter 4).
    /// </summary>
    private const double GoodStep = 0.7, PoorStep = 0.2;

    /// <summary>In points: how far above the target each mode should be, and the least that a step must promise.</summary>
    private const double Headroom = 0.1, LeastPromise = 5e-4;

    /// <summary>A start is given up when it would need this many more steps like its last to beat the best.</summary>
    private const int HopelessSteps = 6;

    /// <summary>Bounds that end a cycle: the steps to an optimum, the checks for new modes there, and the screens.</summary>
    private const int MostSteps = 40, MostModeChecks = 4, MostScreens = 15;

    /// <summary>In points, a loss of merit in the check for new modes that is only rounding.</summary>
    private const double ModeCheckPoints = 0.002;

    /// <summary>In points. An optimum that breaks a rule by more is stuck, and not just short of a higher price.</summary>
    private const double StuckPoints = 0.02;

    private double _harmPrice = FirstHarmPrice;

    private Objective Objective => criterion == Criterion.LeastDamping
        ? new(100, Goal, SlackPrice, _harmPrice, problem.AlonePrice) : new(Goal, Goal, 1, _harmPrice, 0);

    private double Goal => 100 * problem.Options.Target + Headroom;

    public double Merit(Evaluation at) => Objective.Merit(at.Rows.Select(row => (row, row.Points)), at.Candidate.Unknowns);

    /// <summary>The linear program of a step from somewhere.</summary>
    public StepProgram StepFrom(Evaluation at, double radius) => new(problem, Objective, at, radius);

    /// <summary>Steps from a start until nothing is gained, or until it is clear that it will not reach some merit.</summary>
    public Evaluation Improve(Evaluation at, int mostSteps, double toBeat = double.NegativeInfinity)
    {
        // On a larger plant a count of every loop's modes would cost half as much again, so it waits for the optimum.
        var (radius, merit) = (FirstRadius, Merit(at));
        var check = at.HasSmallPlant ? ModeCheck.Counted : ModeCheck.CountedInMargins;
        for (var step = 0; step < mostSteps && radius > LeastRadius && !problem.Time.HasPassed; step++)
        {
            var (candidate, expected) = StepFrom(at, radius).Solve();
            var promised = expected - merit;
            if (promised < LeastPromise || expected + HopelessSteps * promised < toBeat) break;
            var next = at.Next(problem, candidate, at.Loops, check);
            // A step along a curved rule breaks it a little, which the penalty makes look like a failure (the Maratos effect).
            // A short step back onto the rule shows what the first was worth.
            if (Merit(next) - merit < promised / 2 && next.Harm > NoHarmPoints
                && StepFrom(next, radius / 4).Solve() is var (back, hoped) && hoped > Math.Max(merit, Merit(next)))
                next = new[] { next, next.Next(problem, back, at.Loops, check) }.MaxBy(Merit)!;
            var kept = (Merit(next) - merit) / promised;
            if (kept > 0) (at, merit) = (next, Merit(next));
            radius = kept > GoodStep ? Math.Min(2 * radius, 1) : kept > PoorStep ? radius : radius / 3;
        }
        return at;
    }

    /// <summary>
    /// To a local optimum. Steps can end between two rules that pull opposite ways, with both broken. No gain at all breaks none,
    /// so the way out is tried from half the gain.
    /// </summary>
    public Evaluation Optimise(Evaluation at) => (at = ImproveAndCheckModes(at)).Harm < StuckPoints ? at
        : new[] { at, ImproveAndCheckModes(at.Next(problem, at.Candidate.Times(0.5))) }.MaxBy(Merit)!;

    /// <summary>
    /// Improves, then makes sure of the objective's modes, and goes on if one has come up that was not being followed.
    /// </summary>
    private Evaluation ImproveAndCheckModes(Evaluation at)
    {
        for (var round = 0; round < MostModeChecks; round++)
        {
            var followed = Improve(at, MostSteps);
            at = followed.Next(problem, followed.Candidate, check: ModeCheck.Solved);
            if (Merit(at) > Merit(followed) - ModeCheckPoints) break;
        }
        return at;
    }

    /// <summary>
    /// Converges, and screens every contingency, until the screen has nothing to add, or the merit has fallen under one that it
    /// would have to beat.
    /// </summary>
    public Evaluation Screen(Evaluation at, Screening screening, double toBeat = double.NegativeInfinity)
    {
        for (var round = 1; round <= MostScreens && Merit(at) > toBeat && !problem.Time.HasPassed; round++)
        {
            if (!problem.Active.Screen(at, Objective, Screening.Quick)
                && (screening == Screening.Quick || !problem.Active.Screen(at, Objective, screening))) break;
            at = Optimise(at.Next(problem, at.Candidate));
        }
        return at;
    }

    /// <summary>The same for a start that has not been optimised.</summary>
    public Evaluation Screen(Candidate start, Screening screening) =>
        Screen(Optimise(Evaluation.Of(problem, start)), screening);

    /// <summary>
    /// Settles until no rule is broken. A penalty is exact only above a price that is not known beforehand, so that is raised
    /// for as long as one is. If that mends it, the price stays, so that no later candidate wins by breaking the same rule. A
    /// start that stays caught between two rules gives way to one of no gain, which breaks none.
    /// </summary>
    public Evaluation EnforceRules(Evaluation at, Screening screening, double toBeat = double.NegativeInfinity)
    {
        var usual = _harmPrice;
        bool IsToMend() => at.Harm > NoHarmPoints && Merit(at) > toBeat && !problem.Time.HasPassed;
        for (at = Screen(at, screening, toBeat); IsToMend() && _harmPrice < MostHarmPrice;)
        {
            _harmPrice *= PriceStep;
            at = Screen(Optimise(at), screening, toBeat);
        }
        if (IsToMend()) at = new[] { at, Screen(at.Candidate.Times(0), screening) }.MaxBy(Merit)!;
        if (at.Harm > NoHarmPoints && Merit(at) > toBeat) _harmPrice = usual;
        return at;
    }
}
