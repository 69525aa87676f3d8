using System.Collections.Concurrent;
using GridResilience.Tests.FullModel.Attacks;

namespace GridResilience.Tests.Reports;

/// <summary>What one run printed, and each file that it wrote under <c>--out</c>.</summary>
internal sealed record Results(ToolRun Run, IReadOnlyDictionary<string, string> Files)
{
    public string Report => Files["report.html"];

    public static Results Of(params string[] args)
    {
        using var folder = new TempFolder();
        var run = Tool.Run([.. args, "--json", "--out", folder.Root]);
        return new Results(run, Directory.GetFiles(folder.Root).ToDictionary(path => Path.GetFileName(path), File.ReadAllText));
    }
}

/// <summary>Real runs of every command, in the forms that change its document. Each is made once, for all tests.</summary>
internal static class Runs
{
    public const string Script = "<script>alert(1)</script>", Formula = "=1+1", Image = "\"><img src=x onerror=alert(1)>";

    public const string Limited = "design named.m --max-links 2 --links links.csv --controlled buses.txt --max-gain 20";

    public const string Verified = "verify two-area --design damping.json", Harmful = "verify named.m --design harmful.json",
        Uncontrolled = "damp two-area --dynamics typical --target 0 --contingencies branches --faults 1",
        Withstanding = "damp two-area --dynamics typical --actuators 7:100 --target 0.01 --contingencies branches --faults 0 "
            + "--withstand invert",
        InScenarios =
            "verify two-area --design damping.json --scale 1,0.7 --loads impedance,mixed "
            + "--gain-margin 2 --latency 0.4 --faults 1",
        Attacked = "attack two-area --design damping.json --budget 2";

    /// <summary>A word that names one of the inputs stands for that file, and '_' stands for a space.</summary>
    private static readonly (string Command, int Exit)[] All =
    [
        ("inspect wscc9", 0),
        ("inspect overloaded.m", 0),
        ("design wscc9", 0),
        ("design named.m", 0),
        ("design synthetic120 --no-secure", 0),
        ("design two-area --model lossy --small-signal", 0),
        ("design two-area --model dc --switches 3 --sparsity 0.01 --method global", 0),
        ("design wscc9 --contingencies list.txt", 0),
        ("design pair.m", 0),
        ("verify wscc9 --design design.json", 0),
        ("verify named.m --design unstable.json", 3),
        ("inspect wscc9 --machines case", 0),
        ("design wscc9 --machines case --latency 0.02", 0),
        (Limited, 0),
        ("sweep wscc9 --max-links 0,1,3", 0),
        ("sweep two-area --max-links 2 --no-secure", 0),
        ("simulate named.m --design design.json --bus 2", 0),
        ("simulate wscc9 --design machines.json --contingency branch_6 --latency 0.01 --duration 5", 0),
        ("simulate wscc9 --design unstable.json", 0),
        ("verify wscc9 --design design.json --dynamics typical", 3),
        ("modes wscc9 --dynamics typical --contingencies branches", 0),
        ("modes two-area --design damping.json", 0),
        ("modes two-area --design harmful.json --scale 1,0.8 --contingencies branches", 0),
        (Verified, 0),
        (InScenarios, 3),
        (Harmful, 3),
        (Uncontrolled, 0),
        (Withstanding, 0),
        (Attacked, 0),
        ("verify two-area --design lead-lag.json --band 0.8,2 --shape 0.6 --from 1 --to 4", 0),
        ("attack two-area --design lead-lag.json --guard --time-limit 5", 0),
        ("damp two-area --actuators 8:100 --contingencies branches --faults 1 --control static", 0),
        ("limit two-area --from 1,2 --to 3,4 --design damping.json --target 0.04", 0),
        ("limit two-area --from 1,2 --to 3,4 --target 0.3 --contingencies branches", 3),
        ("attack two-area --design damping.json --guard --kind forge", 0),
        ("simulate two-area --design damping.json --guard --link 4_loss_1_from_1 --loads mixed --duration 3", 0),
        ("measure ringdown.csv", 0),
        ("measure ringdown.csv --case two-area --design damping.json", 3),
        ("attack named.m --design harmful.json --time-limit 5", 0),
        ("simulate named.m --design harmful.json --fault 7 --duration 3", 0),
        ("simulate two-area --dynamics typical --fault 6 --clear 1 --duration 3", 0),
        ("network schedule shear.txt transposed.txt --share 0.5 --period 10", 0),
        ("network schedule shear.txt transposed.txt --dwell 0.1,0.2,0.3,0.1", 0),
        ("network schedule companion.txt companion.txt", 0),
        ("network design companion.txt", 0),
        ("network design companion.txt --method mccormick", 0),
        ("network pattern companion.txt", 0),
        ("network robustness companion.txt", 0),
        ("network robustness companion.txt --epsilon 0.2 --entries companion.txt --complex", 0),
        ("example five-node", 0),
        ("example formation", 0),
    ];

    private static readonly Dictionary<string, Func<string>> Inputs = new()
    {
        ["named.m"] = () => Wscc9().Replace("Generator 1", Script).Replace("Generator 2", Formula).Replace("Generator 3", Image),
        ["overloaded.m"] = () => Wscc9() + "mpc.bus(:, 3) = 20 * mpc.bus(:, 3);\n",
        ["pair.m"] = () => Wscc9() + "mpc.gen(3, 8) = 0;\nmpc.bus(:, 3:4) = mpc.bus(:, 3:4) / 4;\n",
        ["list.txt"] = () => "branch 4\nbranch 5 + station 3\n",
        ["links.csv"] = () => "from,to,cost\n1,2,1\n1,3,2\n2,3,1\n",
        ["buses.txt"] = () => "1\n2\n3\n",
        ["design.json"] = () => Of("design wscc9").Run.Output,
        ["machines.json"] = () => Of("design wscc9 --machines case --latency 0.02").Run.Output,
        ["unstable.json"] = () => DesignText.Of([1, 2, 3], (i, j) => i == j ? -2 : 0),
        ["damping.json"] = () => GivenDesigns.OneActuator,
        ["lead-lag.json"] = () => File.ReadAllText(GivenDesigns.LeadLagPath),
        ["ringdown.csv"] = () => "time,bus 1 Hz,bus 3 Hz\n" + string.Concat(Enumerable.Range(0, 600).Select(k => k / 30.0)
            .Select(t => (Time: t, Swing: 0.05 * Math.Exp(-0.1 * t) * Math.Cos(6.6 * t)))
            .Select(row => Invariant($"{row.Time},{60 + row.Swing},{60 - row.Swing}\n"))),
        ["harmful.json"] = () =>
            GivenDesigns.Text([3], "[3, 1, 1500], [3, 3, -400]", "[3, 2, 1500], [3, 3, -400]", "[3, 1, 1500]"),
        ["shear.txt"] = () => "-1 10\n0 -1\n",
        ["transposed.txt"] = () => "-1 0\n10 -1\n",
        ["companion.txt"] = () => "0 1 0 0 0\n0 0 1 0 0\n0 0 0 1 0\n0 0 0 0 1\n-150 -260 -187 -69 -13\n",
    };

    private static readonly ConcurrentDictionary<string, Lazy<Results>> Made = new();

    public static IEnumerable<string> Commands => All.Select(run => run.Command);

    public static Results Of(string command) => Made.GetOrAdd(command, _ => new Lazy<Results>(() => Make(command))).Value;

    private static string Wscc9() => File.ReadAllText(Checkout.PathOf("cases/wscc9.m"));

    private static Results Make(string command)
    {
        using var folder = new TempFolder();
        var results = Results.Of(
            [.. command.Split(' ')
                .Select(word => Inputs.TryGetValue(word, out var text) ? folder.Write(word, text()) : word.Replace('_', ' '))]);
        results.Run.Exits(All.Single(run => run.Command == command).Exit);
        return results;
    }
}
