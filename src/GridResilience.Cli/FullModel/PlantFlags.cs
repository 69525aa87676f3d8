using System.CommandLine;
using GridResilience.FullModel;
using GridResilience.Matpower;
using GridResilience.Reports;

namespace GridResilience.Cli;

/// <summary>The flags that say which dynamic models a case has, and how its power flow is solved.</summary>
internal sealed class PlantFlags
{
    public Option<string> Dynamics { get; } =
        Flags.Value("--dynamics", "FILE|typical", "A PSS/E .dyr file. [a bundled case's own, else typical]");

    public Option<bool> SkipUnknown { get; } =
        Flags.Switch("--skip-unknown", "Leave out models that are not supported, and say so.");

    public Option<string> Swing { get; } =
        Flags.Value("--swing", "power|torque", "What a turbine holds as its speed moves. [power]");

    public Option<string> Flow { get; } = FlowFlag();

    public Option[] All => [Dynamics, SkipUnknown, Swing, Flow];

    public static Option<string> FlowFlag() =>
        Flags.Value("--flow", "auto|limits|free", "Enforce generator Q limits and remote regulation. [auto: as the file]");

    /// <summary>The case with the power flow that is asked for, or else with the one that a design was made with.</summary>
    public CaseFile WithFlow(ParseResult parsed, CaseFile caseFile, DampingDesign? design = null) =>
        caseFile.WithFlow(parsed.Choice(Flow, FlowOutput.Methods) ?? design?.MadeOn.Flow ?? default);

    public static Option<string> ContingenciesFlag(string usual) =>
        Flags.Value("--contingencies", "WHICH", $"all, branches, or a file with one a line. [{usual}]");

    public static OutageList? Outages(ParseResult parsed, Option<string> flag) => parsed.GetValue(flag) switch
    {
        null => null,
        "all" => OutageList.All,
        "branches" => OutageList.Branches,
        var path => OutageList.Of(ContingencyFile.Read(path)),
    };

    /// <summary>With a design, the dynamics that it was made on are never silently exchanged for others.</summary>
    public GridDynamics Read(ParseResult parsed, CaseFile caseFile, DampingDesign? design = null)
    {
        var source = parsed.GetValue(Dynamics);
        var dynamics = (source, design?.MadeOn) switch
        {
            (null, (DynamicsSource.File, var name, _, _)) =>
                throw new InputException(
                    $"The design was made on the dynamics of {name}. Give that file, or another, with --dynamics."),
            (null, { Source: DynamicsSource.Typical }) => GridDynamics.Typical,
            (null, (DynamicsSource.Bundled, var name, _, _))
                when DynamicsReader.OfBundled(Path.GetFileNameWithoutExtension(name)) is { } own => own,
            _ => DynamicsReader.Read(caseFile, source),
        };
        return dynamics with
        {
            SkipUnknown = parsed.GetValue(SkipUnknown),
            Swing = parsed.Choice(Swing, PlantOutput.Swings) ?? design?.MadeOn.Swing ?? default,
        };
    }
}
