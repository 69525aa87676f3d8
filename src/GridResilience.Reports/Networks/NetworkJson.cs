using System.Numerics;
using System.Text.Json;
using GridResilience.Networks;
using GridResilience.Numerics;

namespace GridResilience.Reports;

/// <summary>
/// The members that the network documents share. Rows and columns count from 1, and a complex number is [re, im].
/// </summary>
internal static class NetworkJson
{
    public static Names<DesignMethod> Methods { get; } = new("alternating", "mccormick", "global");

    public static void Matrix(this Utf8JsonWriter json, string name, Dense m) =>
        json.Rows(name, m.Data.Take(m.Rows * m.Columns).Chunk(m.Columns));

    public static void Eigenvalues(this Utf8JsonWriter json, string name, Complex[] values) =>
        json.Rows(name, values.Select(value => new[] { value.Real, value.Imaginary }));

    public static void Entries(this Utf8JsonWriter json, string name, Entry[] entries) =>
        json.Rows(name, entries.OrderBy(at => (at.Row, at.Column)).Select(at => new double[] { at.Row + 1, at.Column + 1 }));

    /// <summary>The figures of a schedule.</summary>
    public static void Schedule(this Utf8JsonWriter json, NetworkSchedule schedule)
    {
        json.WriteNumber("nodes", schedule.A.Rows);
        json.Number("share", schedule.Chosen.Share);
        json.Number("periodSeconds", schedule.PeriodSeconds);
        json.Numbers("dwellSeconds", schedule.DwellSeconds);
        json.Object("abscissa", () =>
        {
            json.Number("a", schedule.AbscissaOfA);
            json.Number("b", schedule.AbscissaOfB);
            json.Number("switched", schedule.Chosen.Abscissa);
            json.Number("blend", schedule.AbscissaOfBlend);
            json.Number("bound", schedule.Blend.Trace() / schedule.A.Rows);
        });
        json.WriteBoolean("commutes", schedule.Commutes);
        json.Number("commutator", schedule.Commutator);
        json.Object("best", () =>
        {
            json.Number("share", schedule.Best.Share);
            json.Number("switched", schedule.Best.Abscissa);
            json.WriteBoolean("exact", schedule.Commutes);
        });
        json.Object("theorem", schedule.Theorem, theorem =>
        {
            json.WriteBoolean("canHelp", theorem.CanHelp);
            json.WriteBoolean("uniqueMaxima", theorem.UniqueMaxima);
            json.Number("betaA", theorem.BetaA);
            json.Number("betaB", theorem.BetaB);
            json.Number("lowerBound", theorem.LowerBound);
            json.Number("upperBound", theorem.UpperBound);
        });
    }

    /// <summary>The long lists of a schedule, which its plots are drawn from.</summary>
    public static void ScheduleTables(this Utf8JsonWriter json, NetworkSchedule schedule)
    {
        json.Matrix("a", schedule.A);
        json.Matrix("b", schedule.B);
        json.Object("eigenvalues", () =>
        {
            json.Eigenvalues("a", schedule.EigenvaluesOfA);
            json.Eigenvalues("b", schedule.EigenvaluesOfB);
            json.Eigenvalues("blend", schedule.EigenvaluesOfBlend);
        });
        json.Rows("curve", schedule.Curve.Select(point => new[] { point.Share, point.Abscissa }));
    }

    /// <summary>The figures of a design, after those of its schedule.</summary>
    public static void Design(this Utf8JsonWriter json, NetworkDesign design)
    {
        json.Schedule(design.Schedule);
        json.WriteString("method", Methods.Of(design.Method));
        json.Number("objective", design.Objective);
        json.Number("penalty", design.Penalty);
        json.Number("lowerBound", design.LowerBound);
        json.Number("gap", design.Gap);
        json.WriteBoolean("certified", design.IsCertified);
        json.WriteBoolean("multipleOfIdentity", design.IsMultipleOfIdentity);
        json.Object("stabilityRadius", () =>
        {
            json.Number("a", design.Radii.A);
            json.Number("b", design.Radii.B);
            json.Number("blend", design.Radii.Blend);
        });
        json.Object("relaxation", design.Relaxation, relaxation =>
        {
            json.Number("box", relaxation.Box);
            json.WriteBoolean("boxActive", relaxation.IsBoxActive);
            json.Numbers("coefficients", relaxation.Coefficients);
            json.Number("k", relaxation.Share);
            json.Number("x", relaxation.Abscissa);
        });
        json.Object("pattern", design.Pattern, json.Pattern);
        json.Matrix("weights", design.Weights);
    }

    public static void Pattern(this Utf8JsonWriter json, SparsityPattern pattern)
    {
        json.WriteNumber("size", pattern.Zeros.Length);
        json.WriteNumber("rank", pattern.Rank);
        json.WriteNumber("dimension", pattern.Dimension);
        json.WriteBoolean("allowsIdentity", pattern.AllowsIdentity);
        json.WriteBoolean("completeBasis", pattern.IsComplete);
        json.Number("startRank", pattern.Start?.Rank);
        json.Entries("zeros", pattern.Zeros);
    }
}
