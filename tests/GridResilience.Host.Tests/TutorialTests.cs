using System.CommandLine.Parsing;
using System.Globalization;
using System.Text.RegularExpressions;

namespace GridResilience.Host.Tests;

/// <summary>Follows docs/tutorial.md from top to bottom, on ports of its own and with a shorter run in real time.</summary>
public sealed partial class TutorialTests : IDisposable
{
    private const string Address = "http://127.0.0.1:5080/";

    /// <summary>How far a printed figure may be from the page's, as a share. The search ends differently by processor.</summary>
    private const double FigureTolerance = 0.05;

    /// <summary>
    /// The page's times of the fault, the lost PMU and the end, and those that keep this test short. The run far outlasts the
    /// 5 s that the controller may wait before it tries its PMUs again.
    /// </summary>
    private static readonly Dictionary<string, string> Sooner =
        new() { ["20"] = "1", ["4 loss 1 from 35"] = "4 loss 1 from 5", ["45"] = "15" };

    private readonly TempFolder _folder = new();
    private readonly Dictionary<int, string> _steps = File.ReadAllText(Checkout.PathOf("docs/tutorial.md")).Split("\n## ")
        .Where(section => char.IsDigit(section[0])).ToDictionary(section => section[0] - '0');

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Its_commands_lead_from_a_case_to_a_running_controller_and_print_what_it_shows()
    {
        Assert.Equal([1, 2, 3, 4, 5, 6], _steps.Keys);
        // Step 5 comes last, because it is skipped without mosquitto.
        foreach (var step in (int[])[1, 2, 3, 6]) await Study(_steps[step]);
        await Approve(_steps[4]);
        await Control(_steps[5]);
        Assert.All((string[])["design", "fault", "live"],
            name => Assert.True(File.Exists(_folder.PathOf(name + "/report.html"))));
    }

    private async Task Study(string step)
    {
        List<string> printed = [];
        foreach (var arguments in Commands(step, "gridres"))
        {
            using var tool = new Child("gridres", arguments, _folder.Root);
            Assert.True(await tool.Exit() == 0, string.Join('\n', tool.Errors));
            printed.AddRange(tool.Output);
        }
        var shown = Blocks(step, "text").SelectMany(block => block.Split('\n', StringSplitOptions.RemoveEmptyEntries)).ToList();
        Assert.NotEmpty(shown);
        Assert.All(shown, line => Assert.True(printed.Any(each => Begins(each, line)), string.Join('\n', printed)));
    }

    private async Task Approve(string step)
    {
        using var server = Serve(step, Blocks(step, "json").Single());
        using var http = await server.Connect();
        JsonNode? answer = null;
        foreach (var arguments in Commands(step, "curl"))
        {
            var path = arguments[^1][Address.Length..];
            using var response = await (arguments switch
            {
                ["--data-binary", var file, _] =>
                    http.PostAsync(path, new ByteArrayContent(await File.ReadAllBytesAsync(_folder.PathOf(file[1..])))),
                ["-X", "POST", _] => http.PostAsync(path, null),
                _ => http.GetAsync(path),
            });
            answer = await response.Json();
            Assert.True(response.IsSuccessStatusCode, answer.ToJsonString());
            await http.Settled();
        }
        Assert.Equal("secure", answer!.Text("state"));
        Assert.Contains(answer!.List("intervals"), interval => interval.Text("gain") == "k2");
    }

    private async Task Control(string step)
    {
        using var broker = new Broker();
        await broker.Start();
        step = step.Replace("1883", Invariant($"{broker.Port}")).Replace("4712", Invariant($"{Ports.Free()}"));
        string[] Command(string name) => Commands(step, "gridres").Single(arguments => arguments[0] == name);
        using var server = Serve(step, Blocks(step, "json").Single());
        using var controller = new Child("gridres", Command("control"), _folder.Root);
        await controller.Says("Design 1: K1 and K2.");

        // ClosedLoopTests holds what the guard does over a run of full length.
        Assert.Empty(Sooner.Keys.Except(Command("simulate")));
        using var grid = new Child("gridres", [.. Command("simulate").Select(word => Sooner.GetValueOrDefault(word, word))],
            _folder.Root);
        Assert.True(await grid.Exit() == 0, string.Join('\n', grid.Errors));
        await controller.Says("gives bus 1, 2, 3, 4");
    }

    private Child Serve(string step, string settings)
    {
        _folder.Write("gridres.json", settings);
        var command = Commands(step, "gridres").Single(arguments => arguments[0] == "serve");
        return new Child("gridres", [.. command, "--urls", "http://127.0.0.1:0"], _folder.Root);
    }

    private static IEnumerable<string[]> Commands(string step, string program) =>
        step.Split('\n').Where(line => line.StartsWith($"    {program} ", StringComparison.Ordinal))
            .Select(line => CommandLineParser.SplitCommandLine(line).Skip(1).ToArray());

    private static IEnumerable<string> Blocks(string step, string language) =>
        step.Split($"```{language}\n").Skip(1).Select(rest => rest.Split("```")[0]);

    /// <summary>Whether a printed line begins with the words of one on the page, and has nearly its figures.</summary>
    private static bool Begins(string printed, string shown)
    {
        static IEnumerable<double> Figures(string line) =>
            Figure().Matches(line).Select(match => double.Parse(match.Value, CultureInfo.InvariantCulture));
        return Figure().Replace(printed, "#").StartsWith(Figure().Replace(shown, "#"), StringComparison.Ordinal)
            && Figures(printed).Zip(Figures(shown))
                .All(pair => Math.Abs(pair.First - pair.Second) <= FigureTolerance * pair.Second);
    }

    [GeneratedRegex(@" *\d+(\.\d+)?")]
    private static partial Regex Figure();
}
