using GridResilience.Numerics;
using GridResilience.Switching;

namespace GridResilience.Networks;

/// <summary>The paper's second problem: minimise α(kA + (1−k)B) + ‖Γ ⊙ B‖₁ subject to AB = BA and Tr B = Tr A.</summary>
internal static class NetworkDesigner
{
    /// <summary>The global method is the default up to this many nodes in the largest connected part.</summary>
    public const int MostNodesForGlobal = 60;

    /// <exception cref="InputException">An option or a weight is out of range.</exception>
    /// <exception cref="NoSolutionException">A is not stable, or no B meets the conditions.</exception>
    public static NetworkDesign Run(NetworkMatrix network, NetworkDesignRequest request, IProgress<string>? progress, CancellationToken cancellation)
    {
        request.Validate();
        var (deadline, given, a) = (Deadline.After(request.TimeLimitSeconds), GivenWeights(network, request), network.Stable());
        var scaled = NetworkCommutant.Of(a);
        progress?.Report("Searching for a sparsity pattern");
        var pattern = given is null ? PatternSearch.Find(scaled, request.Start, request.Seed, cancellation) : null;
        var weights = given ?? PatternWeights(pattern, request) ?? Uniform(a.Rows, request.OtherWeight);
        var (problem, method) = (Problem(scaled, weights, request) with { Deadline = deadline }, request.Method ?? Affordable(a));
        progress?.Report("Designing B");
        var relaxation = method == DesignMethod.McCormick ? Relax(problem with { A = a, Margin = request.Margin }, request, cancellation) : null;
        var point = relaxation is null ? Search(problem, method, request, cancellation) : null;
        var b = Entry.WithoutRounding(relaxation?.B ?? scaled.Unit * point!.B);
        var schedule = Scheduler.Commuting(a, b, JointSpectrum.Of(a, b), request.Schedule);
        progress?.Report("Computing the stability radii");
        var radii = Cores.Map(3, i => StabilityRadius.Of(i == 0 ? a : i == 1 ? b : schedule.Blend, cancellation).Radius, cancellation);
        var design = new NetworkDesign(schedule, method, weights, new Radii(radii[0], radii[1], radii[2]))
        {
            Pattern = pattern,
            LowerBound = method == DesignMethod.Global ? scaled.Unit * point!.LowerBound : null,
            IsComplete = scaled.Commutant.IsComplete,
            Relaxation = relaxation,
        };
        return design with { Warnings = [.. DesignWarnings.Of(design, request, deadline.HasPassed)] };
    }

    private static Dense Uniform(int size, double weight) => Dense.Of(size, size, (_, _) => weight);

    private static Dense? GivenWeights(NetworkMatrix network, NetworkDesignRequest request)
    {
        if (request.Weights?.SizedAs(network) is not { } weights) return request.UniformWeight is { } each ? Uniform(network.Size, each) : null;
        foreach (var (row, column) in Entry.All(network.Size))
            Limits.Require(Invariant($"{request.Weights.Name}: the weight ({row + 1}, {column + 1})"), weights[row, column], 0, SparsityPattern.LargestWeight);
        return weights;
    }

    private static Dense? PatternWeights(SparsityPattern? pattern, NetworkDesignRequest request) =>
        pattern?.Weights(request.PatternWeight ?? pattern.WeightAgainstIdentity(request.OtherWeight), request.OtherWeight);

    private static DesignMethod Affordable(Dense a) =>
        Structure.SeparateParts(a).Max(part => part.Length) <= MostNodesForGlobal ? DesignMethod.Global : DesignMethod.Alternating;

    private static CommutingProblem Problem(NetworkCommutant scaled, Dense weights, NetworkDesignRequest request) => new(scaled.A, scaled.Commutant)
    {
        Margin = request.Margin / scaled.Unit,
        MinShare = request.Schedule.MinShare,
        MaxShare = request.Schedule.MaxShare,
        Penalties = [.. Entry.NonZeroIn(weights).Select(entry => new EntryPenalty(entry.Row, entry.Column, weights[entry.Row, entry.Column]))],
    };

    private static CommutingPoint Search(CommutingProblem problem, DesignMethod method, NetworkDesignRequest request, CancellationToken cancellation)
    {
        using var step = new MatrixStep(problem);
        var point = method == DesignMethod.Global
            ? BranchAndBound.Run(problem, step, cancellation)
            : AlternatingMinimisation.Run(problem, step, request.Starts, request.Seed, cancellation);
        return point ?? throw new NoSolutionException(
            Invariant($"No B with the trace of A decays at the margin {request.Margin}: none passes the mean rate -Tr A / n. Lower --margin."));
    }

    private static Relaxation Relax(CommutingProblem problem, NetworkDesignRequest request, CancellationToken cancellation)
    {
        var box = request.Box ?? Math.Max(100, -10 * problem.TraceBound);
        try
        {
            return new McCormick(problem, request.Powers, box).Solve(cancellation) ?? throw new NoSolutionException(
                Invariant($"No B with coefficients of at most {box} has the trace of A")
                + (request.Margin is null ? ". Raise --box." : " and meets the margin. Raise --box or lower --margin."));
        }
        catch (InvalidOperationException)
        {
            throw new NoSolutionException(
                "The powers of A differ too much in size for the relaxed program to be solved. Lower --powers, or use --method global.");
        }
    }
}
