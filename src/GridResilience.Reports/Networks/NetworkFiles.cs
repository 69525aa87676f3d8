using GridResilience.Networks;

namespace GridResilience.Reports;

/// <summary>The matrices and tables that the network commands write beside their documents.</summary>
internal static class NetworkFiles
{
    public static IEnumerable<OutputFile> Of(NetworkSchedule schedule) =>
    [
        Csv.File("curve.csv", ["share", "switched_abscissa"],
            schedule.Curve.Select(point => new object?[] { point.Share, point.Abscissa })),
    ];

    public static IEnumerable<OutputFile> Of(NetworkDesign design) =>
    [
        MatrixMarket.File("B.mtx", design.B, "B, which commutes with A, in 1/s"),
        MatrixMarket.File("weights.mtx", design.Weights, "The weight on the size of each entry of B"),
        .. Of(design.Schedule),
    ];

    public static IEnumerable<OutputFile> Of(SparsityPattern pattern) =>
    [
        MatrixMarket.File("B.mtx", pattern.B, "A matrix that commutes with A and is zero on the pattern, in 1/s"),
        MatrixMarket.File("zeros.mtx", pattern.Weights(1, 0), "1 where B is zero"),
        MatrixMarket.File(
            "weights.mtx", pattern.Weights(pattern.WeightAgainstIdentity(1), 1), "For gridres network design --weights"),
    ];

    public static IEnumerable<OutputFile> Of(NetworkRobustness result)
    {
        if (result.Worst is not { } worst) yield break;
        yield return MatrixMarket.File(
            "perturbation.mtx", worst.Delta.Real(), "The real part of the worst perturbation found, in 1/s");
        yield return MatrixMarket.File(
            "perturbation-imaginary.mtx", worst.Delta.Imaginary(), "Its imaginary part, zero without --complex");
    }

    public static IEnumerable<OutputFile> Of(Example example) =>
    [
        MatrixMarket.File("A.mtx", example.Design.Schedule.A, $"A of the example {example.Name}, in 1/s"),
        .. Of(example.Design),
        .. example.Formation is { } formation ? [Paths(formation)] : Array.Empty<OutputFile>(),
    ];

    private static OutputFile Paths(Formation formation) => Csv.File("paths.csv", ["flight", "agent", "seconds", "x", "y"],
        formation.Flights.SelectMany(flight => flight.Paths.SelectMany((path, agent) =>
            path.Select((at, i) => new object?[] { flight.Name, agent + 1, formation.Seconds[i], at.X, at.Y }))));
}
