using System.CommandLine.Parsing;
using System.Text.Json;

namespace GridResilience.Tests.Cli;

/// <summary>What is delivered, and for which modes.</summary>
public sealed class ControlAndBandTests : IDisposable
{
    private static readonly string[] Midway =
        ["damp", "two-area", "--actuators", "8:100", "--contingencies", "branches", "--faults", "0"];
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("static", "static", 0)]
    [InlineData("local", "local", 3)]
    public void One_gain_is_written_as_both_K1_and_K2(string control, string gain, int exitCode)
    {
        var design = Tool.Run([.. Midway, "--control", control, "--json", "--out", _folder.Root]).Exits(exitCode).Json;
        var gains = design.At("gainsMwPerHz");

        Assert.NotEmpty(gains.At(gain).EnumerateArray());
        Assert.True(JsonElement.DeepEquals(gains.At(gain), gains.At("k1"))
            && JsonElement.DeepEquals(gains.At(gain), gains.At("k2")));
        Assert.Equal(design.Number($"damping.{gain}.worst"),
            Tool.Json("verify", "two-area", "--design", _folder.PathOf("design.json")).Number("damping.switched.worst"), 1e-9);
    }

    [Fact]
    public void The_summarys_command_delivers_the_gain_that_it_calls_as_good_and_so_does_best()
    {
        var promised = Tool.Json(Midway).Number("damping.staticAll.worst");
        var command = Tool.Run([.. Midway, "--control=switched"]).Output.TrimEnd().Split('\n')[^1];
        Assert.EndsWith("--faults 0 --control static --max-links 2", command, StringComparison.Ordinal);

        foreach (var design in new[] { Tool.Json([.. CommandLineParser.SplitCommandLine(command).Skip(1)]), Tool.Json(
            [.. Midway, "--control", "best"]) })
        {
            Assert.InRange(design.Number("damping.switched.worst"), promised - 1e-4, 1);
            Assert.True(JsonElement.DeepEquals(design.At("gainsMwPerHz.k1"), design.At("gainsMwPerHz.k2")));
            Assert.Equal(JsonValueKind.Null, design.At("advice").ValueKind);
        }
    }

    [Fact]
    public void The_best_control_keeps_a_limit_on_links_that_was_given() =>
        Assert.InRange(Tool.Json([.. Midway, "--control", "best", "--max-links", "1"]).Number("links.k1"), 0, 1);

    [Fact]
    public void A_band_gives_its_mode_more_and_does_the_others_no_harm()
    {
        var wide = Tool.Json([.. Midway, "--out", _folder.PathOf("wide")]);
        var narrow = Tool.Json([.. Midway, "--band", "0.2,0.8", "--out", _folder.PathOf("narrow")]);
        JsonElement Verify(string name, string band) =>
            Tool.Json("verify", "two-area", "--design", _folder.PathOf($"{name}/design.json"), "--band", band);
        var everywhere = Verify("narrow", "0.1,2");

        Assert.InRange(narrow.Number("damping.switched.hz"), 0.2, 0.8);
        Assert.InRange(narrow.Number("damping.switched.worst"),
            Verify("wide", "0.2,0.8").Number("damping.switched.worst") + 0.005, 1);
        Assert.InRange(everywhere.Number("damping.switched.worst"), wide.Number("damping.open.worst") - 0.001, 1);
        Assert.Contains(
            Invariant($"Outside the band the least damping is {100 * everywhere.Number("damping.switched.worst"):F2}%"),
            narrow.At("summary").GetRawText(), StringComparison.Ordinal);
    }

    [Fact]
    public void Modes_lists_only_those_of_a_band()
    {
        static double[] Frequencies(params string[] flags) =>
            [.. Tool.Json(["modes", "two-area", .. flags]).At("modes").EnumerateArray().Select(mode => mode.Number("hz"))];
        Assert.Equal(Frequencies().Where(hz => hz is >= 0.9 and <= 1.5), Frequencies("--band", "0.9,1.5"));
        Assert.NotEmpty(Frequencies("--band", "0.9,1.5"));
    }

    [Theory]
    [InlineData("--control fast", "--control is 'fast'. Give switched, static, local or best")]
    [InlineData("--band 0,4,0,8", "--band is '0,4,0,8'. Give the lowest and the highest frequency")]
    [InlineData("--band 0.8,0.4", "--band is 0.8 to 0.4 Hz")]
    [InlineData("--band NaN,1", "--band is NaN to 1 Hz")]
    [InlineData("--band 2.5,3", "where this grid has no mode")]
    [InlineData("--shape 0.6", "--shape is for the report")]
    public void Bad_input_names_its_cause(string flags, string message) =>
        Assert.Contains(message, Tool.Run([.. Midway, .. flags.Split(' ')]).Exits(2).Errors, StringComparison.Ordinal);
}
