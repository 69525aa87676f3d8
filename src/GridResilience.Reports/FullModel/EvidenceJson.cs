using System.Text.Json;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Modes;
using GridResilience.Studies;

namespace GridResilience.Reports;

/// <summary>The member <c>evidence</c> of a damping document. Curves are rounded to what a plot can show.</summary>
internal static class EvidenceJson
{
    /// <summary>
    /// A sample is left out of a loop's curve if it is within this part of the last, in both frequency and value.
    /// </summary>
    private const double LeastStep = 0.02;

    public static void Write(Utf8JsonWriter json, DampingEvidence evidence)
    {
        json.WriteBoolean("reduced", evidence.IsReduced);
        json.Objects("loops", evidence.Loops.SelectMany(held => held.Loops.Select(loop => (held, loop))), each =>
        {
            WritePlace(json, each.held.Where);
            json.WriteString("gain", DampingDocument.Controls.Of(each.held.Trial.Control));
            json.Number("latencySeconds", each.held.Trial.LatencySeconds);
            WriteLoop(json, each.loop);
        });
        json.Objects("rootLoci", evidence.Locus?.Loci ?? [], locus =>
        {
            WritePlace(json, evidence.Locus!.Value.Where);
            json.WriteString("gain", DampingDocument.Controls.Of(locus.Control));
            json.Number("latencySeconds", evidence.Locus.Value.LatencySeconds);
            json.Rows("modes", locus.Steps.SelectMany(step =>
                step.Modes.Select(mode => new[] { step.Factor, Math.Round(mode.Real, 5), Math.Round(Band.Hz(mode), 5) })));
        });
        json.Object("residues", evidence.Residues, residues =>
        {
            WritePlace(json, residues.Where);
            json.Number("hz", residues.Mode.Hz);
            json.Number("damping", residues.Mode.Damping);
            WriteRanking(json, "sites", residues.Sites);
            WriteRanking(json, "sensors", residues.Sensors);
        });
        json.Rows("againstLatency", evidence.AgainstLatency.Select(each => each.Damping.Select(Rounded).Prepend(each.Seconds)));
        json.Object("againstTransfer", evidence.AgainstTransfer, sweep =>
        {
            WritePlace(json, sweep.Where);
            json.Numbers("from", sweep.Transfer.From);
            json.Numbers("to", sweep.Transfer.To);
            json.Rows("points",
                sweep.Points.Select(each => new[] { each.ExtraMw, Rounded(each.Open), Rounded(each.Controlled) }));
        });
        json.Object("tieFlow", evidence.TieFlow, tie =>
        {
            static IEnumerable<double> Thinned(double[] flows) =>
                flows.Where((_, k) => k % 2 == 0).Select(mw => Math.Round(mw, 2));
            json.WriteString("branch", Invariant($"branch {tie.Line.Row}"));
            json.Number("stepSeconds", 2 * FaultRun.StepSeconds);
            json.Numbers("openMw", Thinned(tie.OpenMw));
            json.Numbers("controlledMw", Thinned(tie.ControlledMw));
        });
        json.Objects("shapes", evidence.Shapes, mode => PlantOutput.WriteMode(json, mode));
    }

    private static double Rounded(double value) => Math.Round(value, 6);

    private static void WritePlace(Utf8JsonWriter json, Judgement where)
    {
        json.WriteString("scenario", where.Scenario.Name);
        json.WriteString("contingency", where.Loss.Name);
    }

    private static void WriteRanking(Utf8JsonWriter json, string name, RankedBus[] ranking) => json.Objects(name, ranking, each =>
    {
        json.WriteNumber("bus", each.Bus);
        json.WriteNumber("rank", each.Rank);
        json.Number("dampingPer1000MwPerHz", each.Damping);
        json.WriteBoolean("used", each.IsUsed);
    });

    private static void WriteLoop(Utf8JsonWriter json, LoopResponse loop)
    {
        void Margin(string name, Crossover? crossover, Func<Crossover, double> size) => json.Object(name, crossover, at =>
        {
            json.Number("value", size(at));
            json.Number("hz", at.Hz);
        });
        json.WriteNumber("actuator", loop.Actuator);
        Margin("gainMargin", loop.GainMargin, at => at.GainFactor);
        Margin("downwardGainMargin", loop.DownwardGainMargin, at => at.GainFactor);
        Margin("phaseMarginDegrees", loop.PhaseMargin, at => at.LagDegrees);
        Margin("delayMarginSeconds", loop.DelayMargin, at => at.DelaySeconds);
        var kept = loop.Samples.Take(1).ToList();
        foreach (var (hz, value) in loop.Samples)
        {
            if (hz > (1 + LeastStep) * kept[^1].Hz || (value - kept[^1].Value).Magnitude > LeastStep * value.Magnitude)
                kept.Add((hz, value));
        }
        json.Numbers("hz", kept.Select(each => Math.Round(each.Hz, 5)));
        json.Numbers("decibels", kept.Select(each => Math.Round(20 * Math.Log10(each.Value.Magnitude), 2)));
        json.Numbers("degrees", kept.Select(each => Math.Round(double.RadiansToDegrees(each.Value.Phase), 1)));
    }
}
