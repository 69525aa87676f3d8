using System.Text.RegularExpressions;
using GridResilience.Cli;
using GridResilience.Matpower;
using GridResilience.Reports;
using GridResilience.Studies;

namespace GridResilience.Tests.Codebase;

/// <summary>Data flows one way, and so do references.</summary>
public partial class LayeringTests
{
    private static readonly string[] Layers =
    [
        "Numerics", "Measurement", "Grids", "PowerFlow", "Switching", "Networks",
        "ReducedModel/Reduction", "ReducedModel/Dynamics", "ReducedModel/Security", "ReducedModel/Design",
        "FullModel/Devices", "FullModel/Plant", "FullModel/Scenarios", "FullModel/Modes", "FullModel/Damping",
        "FullModel/Attacks", "Studies",
    ];

    private static readonly Dictionary<string, string> Core = TypeGraph.Sources("Core");
    private static readonly Use[] UsesInCore = Array.FindAll(TypeGraph.Of("Core"), use => use.To is not null);

    [Fact]
    public void Every_folder_of_Core_has_its_place_in_the_order() =>
        Assert.DoesNotContain(Core.Keys, file => !IsAtTop(file) && LayerOf(file) < 0);

    [Fact]
    public void A_folder_of_Core_refers_only_to_those_upstream_of_it()
    {
        Assert.Contains(UsesInCore, use => use is { From: "Studies/Study.cs", To: "Studies/ReducedModel/DesignStudy.cs" });
        Assert.DoesNotContain(UsesInCore, use => LayerOf(use.To!) > LayerOf(use.From));
    }

    [Fact]
    public void The_full_model_does_not_refer_to_the_reduced_one() =>
        Assert.DoesNotContain(UsesInCore, use => IsIn(use.From, "FullModel") && IsIn(use.To!, "ReducedModel"));

    [Theory]
    [InlineData("Core")]
    [InlineData("Matpower")]
    [InlineData("Pmu")]
    [InlineData("Reports")]
    [InlineData("Cluster")]
    [InlineData("Host")]
    [InlineData("Cli")]
    public void No_folders_refer_to_each_other_in_a_circle(string project)
    {
        var circular = InCircles(project == "Core" ? UsesInCore : TypeGraph.Of(project)).ToArray();
        Assert.True(circular is [], string.Join('\n', circular.Select(use => $"{use.From} uses {use.Type.Name} in {use.To}")));
    }

    [Fact]
    public void The_top_of_Host_holds_contracts_and_only_Hosting_wires_them()
    {
        var uses = Array.FindAll(TypeGraph.Of("Host"), use => use.To is not null);
        Assert.Contains(uses, use => use is { From: "GridSchedule.cs", To: "IBulletin.cs" });
        Assert.DoesNotContain(uses, use => IsAtTop(use.From) && !IsAtTop(use.To!) && !IsIn(use.To!, "Common"));
        Assert.DoesNotContain(uses, use => IsIn(use.From, "Common") && !IsIn(use.To!, "Common"));
        Assert.DoesNotContain(uses, use => IsIn(use.To!, "Hosting") && !IsIn(use.From, "Hosting"));
    }

    /// <summary>As in the namespaces, Core's folders have no prefix, and those of another project stand under its name.</summary>
    [Theory]
    [InlineData("GridResilience.Tests", "GridResilience.Core")]
    [InlineData("GridResilience.Host.Tests", "GridResilience.Host")]
    public void Every_folder_of_tests_has_the_name_of_a_folder_of_the_source(string tests, string source)
    {
        var root = Checkout.PathOf($"tests/{tests}");
        var folders = Directory.GetFiles(root, "*.cs", SearchOption.AllDirectories)
            .Select(file => Path.GetRelativePath(root, Path.GetDirectoryName(file)!).Replace('\\', '/'))
            .Where(folder => folder.Split('/')[0] is not ("." or "bin" or "obj" or "Codebase" or "Support")).ToHashSet();
        Assert.NotEmpty(folders);
        Assert.DoesNotContain(folders, folder => !Directory.Exists(Checkout.PathOf($"src/{source}/{folder}"))
            && !Directory.Exists(Checkout.PathOf($"src/GridResilience.{folder}")));
    }

    [Fact]
    public void A_circle_through_subfolders_is_seen()
    {
        static Use[] Uses(params string[] pairs) => [.. pairs.Chunk(2).Select(pair => new Use(pair[0], pair[1], typeof(int)))];
        Assert.Empty(InCircles(Uses("A/a.cs", "A/B/b.cs", "A/B/b.cs", "C/c.cs", "A/a.cs", "C/c.cs")));
        Assert.Equal(2, InCircles(Uses("A/a.cs", "A/B/b.cs", "A/B/c.cs", "A/a.cs")).Count());
        Assert.Equal(3, InCircles(Uses("A/X/a.cs", "B/b.cs", "B/b.cs", "C/c.cs", "C/c.cs", "A/Y/a.cs")).Count());
    }

    [Fact]
    public void Reports_solves_nothing()
    {
        string[] solvers =
        [
            "PowerFlowProblem", "Placement", "Study", "Floquet", "Spectrum", "SymmetricEigen", "GeneralEigen", "ComplexSchur",
            "MatrixExponential", "Lu", "LinearProgram",
        ];
        Assert.Empty(solvers.Except(typeof(Study).Assembly.GetTypes().Select(type => type.Name)));
        Assert.DoesNotContain(TypeGraph.Of("Reports"), use => solvers.Contains(use.Type.Name));
    }

    [Fact]
    public void Core_touches_no_file_console_or_network() => Assert.Empty(FilesOfCoreWith(OutsideWorld()));

    [Fact]
    public void Core_holds_no_flag() => Assert.Empty(FilesOfCoreWith(Flag()));

    [Fact]
    public void Every_option_that_a_message_names_is_a_flag()
    {
        var names = new FlagNames(App.Root(new(TextWriter.Null, TextWriter.Null, false, TestContext.Current.CancellationToken)));
        Assert.Equal("--min-dwell, --model dc, a`b --k1, `Other`",
            names.Spell("`MinDwellSeconds`, `Model=Dc`, a`b `K1`, `Other`"));
        Assert.Empty(
            from source in Core.Values.Concat(TypeGraph.Sources("Matpower").Values).Concat(TypeGraph.Sources("Pmu").Values)
            from Match name in OptionName().Matches(source)
            where names.Spell(name.Value) == name.Value
            select name.Value);
    }

    [Theory]
    [InlineData(typeof(Study), "")]
    [InlineData(typeof(CaseReader), "GridResilience.Core")]
    [InlineData(typeof(GridResilience.Pmu.ModeMeter), "GridResilience.Core GridResilience.Matpower")]
    [InlineData(typeof(DesignDocument), "GridResilience.Core GridResilience.Matpower")]
    public void A_library_refers_only_to_those_upstream_of_it_and_to_no_web_server(Type member, string upstream)
    {
        var names = member.Assembly.GetReferencedAssemblies().Select(assembly => assembly.Name!).Order().ToList();
        Assert.Equal(upstream,
            string.Join(' ', names.Where(name => name.StartsWith("GridResilience", StringComparison.Ordinal))));
        Assert.DoesNotContain(names, name => name.StartsWith("Microsoft.AspNetCore", StringComparison.Ordinal));
    }

    private static bool IsIn(string file, string folder) => file.StartsWith(folder + "/", StringComparison.Ordinal);

    private static bool IsAtTop(string file) => !file.Contains('/', StringComparison.Ordinal);

    /// <summary>−1 for the files at the top of Core, which all may use.</summary>
    private static int LayerOf(string file) => Array.FindIndex(Layers, layer => IsIn(file, layer));

    private static IEnumerable<string> FilesOfCoreWith(Regex pattern) => Core.Keys.Where(file => pattern.IsMatch(Core[file]));

    /// <summary>
    /// A use counts between the two entries of one folder, files or subfolders, into which its paths first divide. Files alone
    /// may form a circle. One use is given for each step.
    /// </summary>
    private static IEnumerable<Use> InCircles(Use[] uses)
    {
        var edges = (from use in uses
                     where use.To is not null && use.To != use.From
                     let paths = (From: use.From.Split('/'), To: use.To!.Split('/'))
                     let depth = 1 + paths.From.Zip(paths.To).TakeWhile(pair => pair.First == pair.Second).Count()
                     select (Use: use, From: string.Join('/', paths.From[..depth]), To: string.Join('/', paths.To[..depth])))
            .DistinctBy(edge => (edge.From, edge.To)).ToArray();
        var next = edges.ToLookup(edge => edge.From, edge => edge.To);
        bool Reaches(string from, string to, HashSet<string> seen) =>
            from == to || (seen.Add(from) && next[from].Any(step => Reaches(step, to, seen)));
        return edges.Where(edge => (edge.From, edge.To) != (edge.Use.From, edge.Use.To) && Reaches(edge.To, edge.From, []))
            .Select(edge => edge.Use);
    }

    [GeneratedRegex(@"\b(Console|File|Directory)\.[A-Z]|\b(HttpClient|FileStream|Socket)\b")]
    private static partial Regex OutsideWorld();

    [GeneratedRegex("\"[^\"\n]*--[a-z]{2}")]
    private static partial Regex Flag();

    [GeneratedRegex(@"`[A-Z]\w*(=\w+)?`")]
    private static partial Regex OptionName();
}
