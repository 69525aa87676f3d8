using System.Numerics;
using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Modes;
using GridResilience.Numerics;

namespace GridResilience.Studies;

/// <summary>What the user chooses of a report's evidence.</summary>
internal sealed record EvidenceOptions
{
    /// <summary>
    /// The intact grid's modes that are nearest to these frequencies have their shapes drawn; null for the weakest.
    /// </summary>
    public double[]? ShapesHz { get; init; }

    /// <summary>The groups of a transfer; null for the two sides of the weakest mode.</summary>
    public (long[] From, long[] To)? Transfer { get; init; }

    /// <exception cref="InputException">The groups do not fit the grid.</exception>
    public void Validate(Grids.Grid grid, GridDynamics dynamics)
    {
        if (Transfer is var (from, to)) _ = new Transfer(grid, new FullModel.Plant.PlantModel(grid, dynamics), from, to);
    }
}

/// <summary>The loops at each actuator, for one gain that is held in one contingency.</summary>
internal sealed record HeldLoops(Judgement Where, Trial Trial, LoopResponse[] Loops);

/// <summary>The weak modes under a held gain, at rising multiples of its value.</summary>
internal sealed record RootLocus(Control Control, (double Factor, Complex[] Modes)[] Steps);

/// <summary>What a design review asks for besides the verdict. It changes no figure of the result.</summary>
internal sealed record DampingEvidence
{
    /// <summary>A root locus and a sweep of the latency take this many steps, which is enough for smooth curves.</summary>
    private const int LocusSteps = 40, LatencySteps = 20;

    /// <summary>A root locus and a sweep of the latency run to this multiple of the margin, to show what lies past it.</summary>
    private const double PastMargin = 1.25;

    /// <summary>
    /// A root locus runs to no more than this multiple of the gain, so that the part near the design stays legible.
    /// </summary>
    private const double MostFactor = 10;

    /// <summary>A locus has the modes up to these damping ratios: under 3 Hz, and above, where each needs finer delays.</summary>
    private const double MostDamping = 0.5, MostFastDamping = 0.1;

    /// <summary>A sweep of the latency runs at least this far, which is as far as the delay margin is looked for.</summary>
    private const double LeastLatencySweepSeconds = 0.5;

    /// <summary>
    /// Unless the user chooses some, this many of the weakest modes have their shapes drawn. They fill one row of plots.
    /// </summary>
    private const int UsualShapes = 2;

    /// <summary>
    /// The loops of K1 and K2 on the first intact grid, followed by the loop that ends the gain margin if that is another.
    /// </summary>
    public HeldLoops[] Loops { get; private init; } = [];

    /// <summary>The contingency and the latency of the root loci: those that end the gain margin.</summary>
    public (Judgement Where, double LatencySeconds, RootLocus[] Loci)? Locus { get; private init; }

    /// <summary>The least damping under the schedule, K1 and K2 at each latency, where the schedule has least.</summary>
    public (double Seconds, double[] Damping)[] AgainstLatency { get; private init; } = [];

    /// <summary>Whether the loci and that sweep are of a reduced plant.</summary>
    public bool IsReduced { get; private init; }

    public Residues? Residues { get; private init; }

    public TransferSweep? AgainstTransfer { get; private init; }

    public TieFlow? TieFlow { get; private init; }

    /// <summary>The mode shapes of the first intact grid, with no control.</summary>
    public GridMode[] Shapes { get; private init; } = [];

    /// <exception cref="InputException">The options do not fit the grid.</exception>
    public static DampingEvidence Of(DampingResult result, Grids.Grid grid, EvidenceOptions options, Job job)
    {
        job.Report("Gathering the report's evidence");
        var (design, verifier) = (result.Design, new Verifier(result.Models, job.Cancellation));
        var evidence = new DampingEvidence
        {
            Shapes = ShapesOf(result.Models[0].Finder, design.Options.Band, options.ShapesHz, job),
            Residues = Residues.Of(result, verifier.ModelOf(result.Open.Where.Scenario), job),
            AgainstTransfer = TransferSweep.Of(result, grid, options.Transfer, job),
            TieFlow = result.Faults.Worst is var (fault, _) ? TieFlow.Of(verifier.ModelOf(fault.Scenario), design, fault, job)
                : null,
        };
        if (design.K1.Length + design.K2.Length == 0 || double.IsNaN(result.Switched.Worst)) return evidence;

        Control[] held = design.Switches ? [Control.K1, Control.K2] : [Control.K1];
        var (intact, latency) = (result.SmallSignal.Judgements[0], design.Controller.LatencySeconds);
        (Judgement Where, Trial Trial)[] loops =
            [.. held.Select(control => (intact, new Trial(Rule.NoHarm, control, latency, 0)))];
        var limit = result.Margins.GainLimit is { Finding.Outcome: Outcome.Fail } ending
            ? (ending.Where, Trial: new Trial(Rule.NoHarm, ending.Finding.Trial.Control, ending.Finding.Trial.LatencySeconds, 0))
            : loops[0];
        if (!loops.Contains(limit)) loops = [.. loops, limit];
        var (limiting, weakest) = (ChannelAt(limit.Where), ChannelAt(result.Switched.Where));
        return evidence with
        {
            Loops = Cores.Map(loops.Length, k => LoopsOf(loops[k].Where, loops[k].Trial), job.Cancellation),
            Locus =
                (limit.Where, limit.Trial.LatencySeconds, [.. held.Union([limit.Trial.Control]).Select(control => LocusOf(control,
                limiting, (limit.Trial with { Control = control }).FeedbackOf(design.Scheme, limit.Where.Loss).First,
                Math.Clamp(PastMargin * result.Margins.Gain!.Value, PastMargin, MostFactor), job))]),
            AgainstLatency = design.Links.Length == 0 ? [] : LatencySweep(design, weakest, result.Switched.Where.Loss, job),
            IsReduced = limiting.Rates is null || weakest.Rates is null,
        };

        Channel ChannelAt(Judgement where)
        {
            var model = verifier.ModelOf(where.Scenario);
            return LoopPlant.Of(Terminals.Of(model.Finder, design.Scheme), model.Plant.After(model.OutageOf(where.Loss))!,
                ErrorFactors.One, job.Cancellation).Channel;
        }

        HeldLoops LoopsOf(Judgement where, Trial trial)
        {
            var model = verifier.ModelOf(where.Scenario);
            return new(where, trial, LoopResponse.Of(Terminals.Of(model.Finder, design.Scheme), model.ModesAfter(where.Loss, job),
                trial.FeedbackOf(design.Scheme, where.Loss).First, job.Cancellation));
        }
    }

    private static RootLocus LocusOf(Control control, Channel channel, Feed[] gain, double mostFactor, Job job)
    {
        double[] factors = [.. Vectors.Of(LocusSteps + 1, k => Math.Round(mostFactor * k / LocusSteps, 3)).Union([1]).Order()];
        return new(control, Cores.Map(factors.Length, k => (factors[k], ClosedLoop
            .Solve(channel, Feedback.Held(Feedback.Times(factors[k], gain)), MostFastDamping, withCouplings: false).Values
            .Where(mode => mode.Imaginary < ClosedLoop.HighestRadiansPerSecond && Band.Damping(mode)
                < (mode.Imaginary < LoopMatrices.UsualRadiansPerSecond ? MostDamping : MostFastDamping)).ToArray()),
            job.Cancellation));
    }

    private static (double, double[])[] LatencySweep(DampingDesign design, Channel channel, Loss loss, Job job)
    {
        var asked = Requirements.Of(design);
        var most = Math.Max(LeastLatencySweepSeconds, PastMargin * (asked.LatencySeconds + asked.DelayMarginSeconds));
        double[] latencies =
            [.. Vectors.Of(LatencySteps + 1, k => Math.Round(most * k / LatencySteps, 4)).Union([asked.LatencySeconds]).Order()];
        Control[] controls = design.Switches ? [Control.Switched, Control.K1, Control.K2] : [Control.Switched];
        return Cores.Map(latencies.Length, k => (latencies[k], Array.ConvertAll(controls, control => asked.Band.WeakestOf(
            ClosedLoop.Solve(channel,
                new Trial(Rule.NoHarm, control, latencies[k], 0).FeedbackOf(design.Scheme, loss)).Values).Damping)),
            job.Cancellation);
    }

    private static GridMode[] ShapesOf(ModeFinder finder, FrequencyBand band, double[]? chosenHz, Job job)
    {
        var modes = finder.Intact.Eigenvalues.Where(Band.Oscillates).OrderBy(Band.Damping).ToArray();
        // Of modes at about one frequency, the one that is seen in a swing is the least damped.
        Complex[] chosen = chosenHz is null ? [.. modes.Where(band.Holds).Take(UsualShapes)] : modes.Length == 0 ? []
            : [.. chosenHz.Select(hz => modes.MinBy(mode =>
                Math.Abs(Band.Hz(mode) - hz) + (Band.Damping(mode) > MostDamping ? hz : 0))).Distinct()];
        var vectors = finder.Intact.IsWhole && chosen.Length > 0 ? finder.VectorsOf(chosen, job.Cancellation)
            : finder.Intact.Modes;
        return Array.ConvertAll(chosen, value => ModeShapes.Describe(finder.Intact.Model, vectors, value));
    }
}
