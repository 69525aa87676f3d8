using System.Globalization;
using System.Numerics;
using System.Text.Json;
using GridResilience.Matpower;
using GridResilience.Measurement;
using GridResilience.Studies;

namespace GridResilience.Reports;

/// <summary>The JSON document of <c>gridres measure</c>.</summary>
internal static class MeasurementDocument
{
    public static Names<DataKind> Kinds { get; } = new("auto", "ringdown", "ambient");

    public static Names<Quantity> Quantities { get; } = new("frequency", "speed", "angle", "power", "signal", "magnitude");

    public static string Write(MeasurementResult result, CaseFile? caseFile) => JsonText.Document(json =>
    {
        var (findings, channels) = (result.Findings, result.Findings.Screened.Channels);
        json.WriteString("kind", "measurement");
        json.WriteString("method", Kinds.Of(findings.Method));
        json.WriteString("summary", MeasurementWords.Headline(result));
        json.WriteString("undecided", findings.Undecided);
        json.Object("input", () => WriteInput(json, result));
        json.Object("fit", findings.Ringdown, ringdown =>
        {
            WritePeriod(json, ringdown.Fitted.Period);
            json.Number("explained", ringdown.Explained);
        });
        json.Objects("modes", findings.Modes, mode =>
        {
            WriteEstimate(json, mode);
            WriteShape(json, mode.Shape, channels);
        });
        json.Objects("forced", findings.Forced, forced =>
        {
            json.Number("hz", forced.Hz);
            WritePeriod(json, forced.During);
            json.WriteBoolean("steady", forced.IsSteady);
            WriteShape(json, forced.Shape, channels);
        });
        json.Objects("history", result.History, window =>
        {
            WritePeriod(json, window.During);
            json.Objects("modes", window.Modes.OrderBy(mode => mode.Damping), mode => WriteEstimate(json, mode));
        });
        json.Object("comparison", result.Comparison, comparison => WriteComparison(json, comparison, caseFile!));
        json.Strings("warnings", [.. caseFile?.Warnings ?? [], .. result.Warnings]);
    });

    private static void WriteInput(Utf8JsonWriter json, MeasurementResult result)
    {
        var (source, screened) = (result.Recording.Source!, result.Findings.Screened);
        json.WriteString("name", source.Name);
        json.WriteString("format", source.IsStream ? "c37.118" : "table");
        json.WriteNumber("frames", source.Frames);
        json.Number("seconds", Math.Round(source.Seconds, 6));
        json.Number("rate", result.Recording.InputRate);
        json.WriteString("start", source.Start?.ToString("yyyy-MM-ddTHH:mm:ss.fff", CultureInfo.InvariantCulture));
        json.WriteNumber("channels", screened.Channels.Length);
        json.WriteString("quantity", screened.Channels is [var first, ..] ? Quantities.Of(first.Quantity) : null);
        json.WriteString("unit", screened.Channels.FirstOrDefault()?.Unit);
        WritePeriod(json, screened.Signals.Period);
        json.Number("usableSeconds", screened.Signals.ValidSeconds);
        json.Strings("frozen", screened.Frozen);
        json.Strings("patchy", screened.Incomplete);
        json.Strings("unused", source.Unused);
        json.Object("faults", () =>
        {
            foreach (var (name, count) in source.Faults) json.WriteNumber(name, count);
        });
    }

    private static void WritePeriod(Utf8JsonWriter json, Period period)
    {
        json.Number("fromSeconds", Math.Round(period.From, 3));
        json.Number("toSeconds", Math.Round(period.To, 3));
    }

    private static void WriteEstimate(Utf8JsonWriter json, IdentifiedMode mode)
    {
        json.Number("hz", mode.Hz);
        json.Number("hzLow", mode.Hz - IdentifiedMode.Errors95 * mode.HzError);
        json.Number("hzHigh", mode.Hz + IdentifiedMode.Errors95 * mode.HzError);
        json.Number("damping", mode.Damping);
        json.Number("dampingLow", mode.DampingLow);
        json.Number("dampingHigh", mode.DampingHigh);
    }

    private static void WriteShape(Utf8JsonWriter json, Complex[] shape, ImmutableArray<MeterChannel> channels)
    {
        json.Number("amplitude", shape.Max(part => part.Magnitude));
        json.Objects("shape", channels.Zip(IdentifiedMode.Normalised(shape)), each =>
        {
            json.WriteString("channel", each.First.Name);
            json.Number("bus", each.First.Bus);
            json.Number("amplitude", each.Second.Magnitude);
            json.Number("phaseDegrees", double.RadiansToDegrees(each.Second.Phase));
        });
    }

    private static void WriteComparison(Utf8JsonWriter json, ModelComparison comparison, CaseFile caseFile)
    {
        void Agreement(bool? agrees)
        {
            if (agrees is { } known) json.WriteBoolean("agrees", known);
            else json.WriteNull("agrees");
        }
        CaseJson.WriteCase(json, caseFile);
        json.WriteBoolean("controlled", comparison.IsControlled);
        Agreement(comparison.Agrees);
        json.Objects("modes", comparison.Pairs, pair =>
        {
            json.Number("hz", pair.Measured.Hz);
            json.Number("damping", pair.Measured.Damping);
            json.Number("modelHz", pair.Model?.Hz);
            json.Number("modelDamping", pair.Model?.Damping);
            json.Number("shapeLikeness", pair.ModalAssurance);
            Agreement(pair.Agrees);
        });
        json.Objects("unseen", comparison.Unseen, mode =>
        {
            json.Number("hz", mode.Hz);
            json.Number("damping", mode.Damping);
        });
    }
}
