using GridResilience.Networks;
using GridResilience.Numerics;
using GridResilience.Reports;
using static GridResilience.Cli.Screen;

namespace GridResilience.Cli;

/// <summary>The summaries of a network's schedule, design and pattern.</summary>
internal static class NetworkSummary
{
    private const int MostShown = 8;

    /// <summary>Six digits, whatever the unit of time, and no negative zero.</summary>
    public static string Figure(double value) => Invariant($"{value + 0:G6}");

    public static string Of(NetworkSchedule schedule)
    {
        var screen = new Screen()
            .Line($"{Count(schedule.A.Rows, "node")}: A and B {(schedule.Commutes ? "commute" : "do not commute")}").Line();
        Rates(screen, schedule);
        if (schedule.Chosen != schedule.Best)
            screen.Item("Best share",
                $"{Figure(schedule.Best.Share)}, which gives {Figure(schedule.Best.Abscissa)} 1/s in one round a period");
        if (schedule.Theorem is { } theorem) return Theorem(screen, theorem).ToString();
        return screen.Item("Method",
            Invariant($"AB - BA is {schedule.Commutator:G3} of the norms' product, so the paper's theorems do not apply. ")
            + "The switched abscissa is the exact Floquet exponent, and depends on the period; it tends to "
            + $"{Figure(schedule.AbscissaOfBlend)} 1/s as that shrinks. "
            + "The best share comes from a refined scan, and is not proven.").ToString();
    }

    public static string Of(NetworkDesign design)
    {
        var (schedule, radii) = (design.Schedule, design.Radii);
        var screen =
            new Screen().Line($"{Count(design.B.Rows, "node")}: B by the {NetworkJson.Methods.Of(design.Method)} method").Line();
        Rates(screen, schedule)
            .Item("Trace bound", $"{Figure(design.TraceBound)} 1/s, which no design passes")
            .Item("Entries", Invariant($"{Entry.NonZeroIn(schedule.A).Length} in A, {Entry.NonZeroIn(design.B).Length} in B")
                + (design.Pattern is { } pattern
                ? Invariant($". The weights come from a pattern of {Count(pattern.Zeros.Length, "zero")}, ")
                    + Invariant($"of which B has {pattern.Zeros.Count(at => design.B[at.Row, at.Column] == 0)}.") : ""))
            .Item("Objective", Invariant(
                $"{design.Objective:G8}: the switched abscissa plus {Figure(design.Penalty)} for the weighted size of B"))
            .Item("Proof", Proof(design))
            .Item(
                "Robustness", $"stability radius in 1/s: A {Figure(radii.A)}, B {Figure(radii.B)}, blend {Figure(radii.Blend)}");
        return Matrix(screen, design.B).ToString();
    }

    public static string Of(SparsityPattern pattern)
    {
        var (n, zeros) = (pattern.B.Rows, pattern.Zeros.Length);
        var screen = new Screen().Line(
            Invariant($"{Count(n, "node")}: a matrix that commutes with A can have {zeros} of its {n * n} entries zero")).Line()
            .Item("Start", pattern.Start is { } start
                ? Invariant($"{Count(start.Entries.Length, "given entry", "given entries")}, of rank {start.Rank}")
                : "searched. No entry can be added, but a larger pattern may exist.")
            .Item("Rank", Invariant($"{pattern.Rank} of {pattern.Dimension}, so a compatible B exists (Proposition 1)"))
            .Item("Abscissa",
                $"{Figure(pattern.AbscissaOfA)} 1/s for A, {Figure(pattern.AbscissaOfB)} for one such B with the trace of A, and "
                + $"{Figure(pattern.Best.Abscissa)} with A on for the share {Figure(pattern.Best.Share)}");
        return Matrix(screen, pattern.B).ToString();
    }

    private static Screen Rates(Screen screen, NetworkSchedule schedule)
    {
        screen.Line($"{"",-14}{"Abscissa (1/s)",14}   Settles to 2% in");
        (string, double)[] rows =
            [("A alone", schedule.AbscissaOfA), ("B alone", schedule.AbscissaOfB), ("Switched", schedule.Chosen.Abscissa)];
        foreach (var (name, abscissa) in rows) screen.Line($"{name,-14}{Figure(abscissa),14}   {Settling(abscissa)}");
        return screen.Line().Item(
            "Schedule", $"A is on for the share {Figure(schedule.Chosen.Share)} of each {Figure(schedule.PeriodSeconds)} s: "
            + string.Join(", ", schedule.DwellSeconds.Select((seconds, i) => $"{(i % 2 == 0 ? 'A' : 'B')} {Figure(seconds)} s")));
    }

    private static Screen Theorem(Screen screen, SwitchingTheorem theorem) => screen
        .Item("Switching", (theorem.CanHelp ? "can beat both matrices" : "cannot beat the better matrix")
            + $". It can exactly when A's slowest modes are faster under B (they have {Figure(theorem.BetaB)} 1/s there), "
            + $"and B's are faster under A ({Figure(theorem.BetaA)} 1/s).")
        .Item("Bounds",
            $"the best abscissa over all shares lies from {Figure(theorem.LowerBound)} to {Figure(theorem.UpperBound)} 1/s "
            + (theorem.UniqueMaxima ? "(Theorem 1)" : "(Corollary 1)"))
        .Item("Method", "Algorithm 1, which is exact. Neither the period nor the split of the dwell times matters.");

    private static string Proof(NetworkDesign design)
    {
        if (design.LowerBound is not { } bound)
            return design.Method == DesignMethod.Global ? "none" : "none; --method global gives a lower bound";
        var scope = design.IsComplete ? "no design" : "no design of the part searched";
        return Invariant($"{(design.IsCertified ? "global optimum: " : "")}{scope} is below {bound:G8} (gap {design.Gap:0.0e0})");
    }

    private static Screen Matrix(Screen screen, Dense b)
    {
        if (b.Rows > MostShown) return screen.Item("B", "is too large to show: use --out or --json");
        screen.Line();
        for (var i = 0; i < b.Rows; i++)
            screen.Line((i == 0 ? "B =" : "   ")
                + string.Concat(b.Row(i).ToArray().Select(x => Invariant($"{(x == 0 ? "." : Invariant($"{x:G5}")),12}"))));
        return screen;
    }
}
