using System.Globalization;
using System.Text.Json;

namespace GridResilience.Tests.FullModel.Devices;

/// <summary><c>gridres simulate</c> against every channel of every run of PSS/E among the public cases.</summary>
public class TraceTests
{
    /// <summary>
    /// The run of DEGOV is probably PowerWorld's, and its record was copied from a test of another program. A separate
    /// integration of the published diagram is as far from it as we are, 5.1% of the swing, so it is held only to that.
    /// </summary>
    private const string Unexplained = "degov";

    /// <summary>The index gives this run's load as an impedance, but all its rows follow a P of constant current.</summary>
    private const string WithMixedLoads = "dera1";

    [Fact]
    public void Every_trace_is_followed_within_its_bound() => AllWithinBound("traces", (name, run) =>
        run.At("otherTraces").EnumerateArray().Prepend(run).Select(channel => (channel, 0.01)));

    [Fact]
    public void Every_device_follows_the_main_trace_of_its_run() => AllWithinBound("device-traces", (name, run) =>
        [(run, run.TryGetProperty("fewRows", out _) ? 0.07 : name == Unexplained ? 0.053 : 0.02)]);

    /// <summary>A channel's bound is a part of its swing, or three times what an independent run achieves.</summary>
    private static void AllWithinBound(string set, Func<string, JsonElement, IEnumerable<(JsonElement, double OfSwing)>> channels)
    {
        var index = JsonDocument.Parse(File.ReadAllText(Prerequisite.PublicCase($"{set}/index.json"))).RootElement;
        var shares = index.EnumerateObject().SelectMany(run => Shares(set, run.Name, run.Value, channels(run.Name, run.Value)))
            .ToList();
        var log = TestContext.Current.TestOutputHelper!;
        foreach (var each in shares)
            log.WriteLine(Invariant($"{each.Name}: {each.OfBound:P0} of its bound, {each.OfSwing:P2} of its swing"));
        Assert.NotEmpty(shares);
        Assert.DoesNotContain(shares, each => !(each.OfBound <= 1));
    }

    private static List<(string Name, double OfBound, double OfSwing)> Shares(string set, string name, JsonElement run,
        IEnumerable<(JsonElement Channel, double OfSwing)> channels)
    {
        using var folder = new TempFolder();
        string FileOf(string file) => Prerequisite.PublicCase($"{set}/{name}/{file}");
        var loads = run.At("loadModel").GetString() switch
        {
            "constantPower" => "power",
            "constantCurrent" => "current",
            "P constant current, Q constant impedance" => "mixed",
            _ => name == WithMixedLoads ? "mixed" : "impedance",
        };
        Tool.Run(["simulate", FileOf("case.raw"), "--dynamics", FileOf("case.dyr"), "--duration", $"{run.At("duration")}",
            "--at", $"{run.At("disturbance.time")}", .. Flags(run.At("disturbance")),
            "--loads", loads, "--out", folder.Root]).Exits(0);
        var ours = Columns(folder.PathOf("trace.csv"));
        return [.. channels.Select(each =>
        {
            var channel = each.Channel;
            var (column, theirs) = (ColumnOf(channel.At("quantity")), Columns(FileOf(channel.At("file").GetString()!)));
            var error = theirs["time"]
                .Zip(theirs["value"], (time, value) => Math.Abs(Between(ours["time"], ours[column], time) - value))
                .Aggregate(Math.Max);
            var (swing, check) = (channel.Number("swing"), channel.At("checkError"));
            var bound = Math.Max(check.ValueKind == JsonValueKind.Null ? 0 : 3 * check.GetDouble(), each.OfSwing * swing);
            return ($"{name} {column}", error / bound, error / swing);
        })];
    }

    private static string[] Flags(JsonElement it) => it.At("kind").GetString() switch
    {
        "branchTrip" => ["--trip", $"branch {it.At("from")} {it.At("to")} {it.At("circuit")}"],
        "generatorTrip" => ["--trip", $"generator {it.At("bus")} {it.At("id")}"],
        "voltageReferenceStep" => ["--step", $"{it.At("bus")} {it.At("id")} {it.At("step")}"],
        "busFault" => ["--fault", $"{it.At("bus")}", "--clear", $"{it.At("clear")}"],
        "loadStep" => ["--load-step", Invariant($"{it.At("bus")} {it.At("id")} {it.Number("toMw") - it.Number("fromMw")}")],
        "infiniteBusVoltageStep" => ["--step", Invariant($"{it.At("bus")} 1 {it.Number("newValue") - 1}")],
        "infiniteBusFrequencyStep" => ["--frequency-step", Invariant($"{it.At("bus")} 1 {it.Number("newValue") - 60}")],
        var other => throw new InvalidDataException($"No flags are known for {other}."),
    };

    private static string ColumnOf(JsonElement it) => it.At("kind").GetString() switch
    {
        "busVoltage" => $"v_{it.At("bus")}",
        "rotorAngle" => $"angle_{it.At("bus")}_{it.At("id")}",
        "speedDeviation" => $"speed_{it.At("bus")}_{it.At("id")}",
        "fieldVoltage" => $"efd_{it.At("bus")}_{it.At("id")}",
        "electricalPower" => $"pe_{it.At("bus")}_{it.At("id")}",
        "reactivePower" => $"qe_{it.At("bus")}_{it.At("id")}",
        var other => throw new InvalidDataException($"No column is known for {other}."),
    };

    private static Dictionary<string, double[]> Columns(string path)
    {
        var rows = File.ReadAllLines(path).Select(line => line.Split(',')).ToArray();
        return rows[0].Index().ToDictionary(column => column.Item, column => Array.ConvertAll(rows[1..],
            row => row[column.Index] == "" ? double.NaN : double.Parse(row[column.Index], CultureInfo.InvariantCulture)));
    }

    private static double Between(double[] times, double[] values, double time)
    {
        var next = Array.BinarySearch(times, time);
        return next >= 0 ? values[next]
            : double.Lerp(values[~next - 1], values[~next], (time - times[~next - 1]) / (times[~next] - times[~next - 1]));
    }
}
