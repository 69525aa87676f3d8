using System.Numerics;
using GridResilience.Grids;
using GridResilience.Matpower;
using GridResilience.Reduction;
using GridResilience.Tests.ReducedModel.Dynamics;

namespace GridResilience.Tests.Matpower;

public sealed class MachineDataTests : IDisposable
{
    private const double Speed = 120 * Math.PI;
    private const string Round = "8 0.03 0.4 0.05 6.5 1 1.8 1.7 0.3 0.55 0.25 0.06 0 0",
        Two = "1 'GENCLS' 1 3 0 /\n2 'GENCLS' 1 3 0 /\n";
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("lossy", 1.3830, 2.1263)]
    [InlineData("lossless", 1.4016, 2.1351)]
    public void The_WSCC_system_has_its_textbook_modes(string model, double first, double second) => Assert.Equal([first, second],
        Tool.Json("inspect", "wscc9", "--machines", "case", "--model", model).At("modesHz").Numbers()
            .Select(hz => Math.Round(hz, 4)));

    [Fact]
    public void The_WSCC_system_has_its_textbook_voltages_and_admittances_behind_the_reactances()
    {
        var file = CaseReader.Read("wscc9");
        var model = GridModel.Of(new Network(file.Grid), LaplacianModel.Lossy, MachineData.Read(file, new("case")).Machines);
        Assert.Equal([1.0566, 1.0502, 1.0170], model.NodeVoltages.Select(e => Math.Round(e.Magnitude, 4)));
        var y = model.Borrow().Item.Reduce(Outage.None)!;
        Complex At(int i, int j) => new(Math.Round(y.Conductance[i, j], 4), Math.Round(y.Susceptance[i, j], 4));
        Assert.Equal([new(0.8455, -2.9883), new(0.2871, 1.5129), new Complex(0.2133, 1.0879)], [At(0, 0), At(0, 1), At(1, 2)]);
    }

    [Theory]
    [InlineData("case14", "ieee14", 1, new[] { 4, 6.5, 5, 5, 5 }, 0.6, "skipped 13 ")]
    [InlineData("case11kundur", "kundur_full", 9, new[] { 6.5, 6.5, 6.175, 6.175 }, 0.3, "4 EXDC2, 4 TGOV1.")]
    [InlineData("case11kundur", "kundur_gencls", 9, new[] { 13, 13, 12.35, 12.35 }, 0, "have no reactance")]
    public void The_public_dyr_files_read(string grid, string dyr, double bases, double[] h, double reactance, string warning)
    {
        var file = CaseReader.Read(Prerequisite.PublicCase($"matpower/{grid}.m"));
        var data = MachineData.Read(file, new(Prerequisite.PublicCase($"dyr/{dyr}.dyr")));
        Assert.Equal(h.Length, data.Machines.Length);
        foreach (var (machine, seconds) in data.Machines.Zip(h))
            AssertIs(machine, 2 * seconds * bases, 20 * bases, reactance / bases);
        Assert.Contains(warning, Assert.Single(data.Source!.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void Each_dyr_model_has_its_own_places_and_a_record_may_be_spread_and_commented()
    {
        var machines = Read("units.txt", "// units\n@! bus model id\n1,'gencls','G 1',4.5D0,2/ the first, 'old\n"
            + "2 'GENSAL' 1 5 0.05 0.1\r\n  3.5 1.5 1.1 0.7 0.25 0.2 0.1 0 0 /\n2 'USRMDL' 1 'A/B' 1 /\n"
            + $"3 \"GENROU \" 1 {Round} /\n");
        AssertIs(machines[0], 9, 22, 0);
        AssertIs(machines[1], 7, 21.5, 0.25);
        AssertIs(machines[2], 13, 21, 0.3);
    }

    [Fact]
    public void Units_on_one_bus_add_up_on_their_own_bases_and_a_stopped_one_keeps_its_place()
    {
        var grid = Plant.Pair(0.1);
        grid = new Grid(100, grid.Buses, [new(1) { BaseMva = 200 }, new(2), new(1) { InService = false }, new(1)], grid.Branches);
        var file = CaseReader.Read(_folder.Write("grid.m", grid.CaseText()));
        var csv = _folder.Write("units.csv", "X'd (pu);Bus;H [s];MVA;D\n0,4;1;5;;1\n;2;3;;\n;1;0;;\n0,1;1;2;50;\n");
        var machines = MachineData.Read(file, new(csv, Droop: 0.04, FrequencyHz: 50)).Machines;
        AssertIs(machines[0], 1.2 * (10 * 2 + 4 * 0.5), 1.2 * (26 * 2 + 25 * 0.5), 0.1);
        AssertIs(machines[1], 1.2 * 6, 1.2 * 25, 0);
    }

    [Theory]
    [InlineData("Xd,Xd',Xd''", "1.8,0.3,0.2")]
    [InlineData("xd,xd1,xd2", "1.8,0.3,0.2")]
    [InlineData("X_d,X′_d,X″_d", "1.8,0.3,0.2")]
    [InlineData("Xd,Xd_p,Xd_pp", "1.8,0.3,0.2")]
    [InlineData("xd,xds,xdss", "1.8,0.3,0.2")]
    [InlineData("Xd,Xd_prime,Xd_double_prime", "1.8,0.3,0.2")]
    [InlineData("Xd (synchronous),Xd (transient),Xd (subtransient)", "1.8,0.3,0.2")]
    [InlineData("Xd [%],X'd [%],X'q [%]", "180,30,55")]
    [InlineData("xd,x''d", "0.3,0.2")]
    public void The_transient_reactance_is_found_among_a_data_sheets_columns(string names, string values) => AssertIs(
        Read("sheet.csv", $"bus,h,{names}\n1,4,{values}\n2,4,{values}\n3,4,{values}\n")[0], 8, 20, 0.3);

    [Theory]
    [InlineData("1.8", true)]
    [InlineData("0.3", false)]
    public void A_lone_xd_of_synchronous_size_is_questioned(string xd, bool questioned) => Assert.Equal(questioned,
        Tool.Run("inspect", "wscc9", "--machines", _folder.Write("a.csv", $"bus,h,xd\n1,4,0.2\n2,4,{xd}\n3,4,0.2\n")).Exits(0)
            .Errors.Contains("looks like the synchronous one", StringComparison.Ordinal));

    [Theory]
    [InlineData("a.dyr", "1 'GENCLS' 3 2 0 /\n2 'GENCLS' 1 3 0 /\n1 'GENCLS' '1 ' 5 0 /")]
    [InlineData("a.csv", "bus,id,h\n1,3,2\n2,1,3\n1,1,5\n")]
    public void Records_go_to_units_by_id_and_a_stopped_unit_needs_none(string name, string text)
    {
        var grid = Plant.Pair(0.1);
        grid = new Grid(100, grid.Buses, [new(1) { BaseMva = 200 }, new(2), new(1) { InService = false }, new(1)], grid.Branches);
        var data = MachineData.Read(CaseReader.Read(_folder.Write("grid.m", grid.CaseText())), new(_folder.Write(name, text)));
        AssertIs(data.Machines[0], 10 * 2 + 4, 20 * 3, 0);
    }

    [Theory]
    [InlineData("A", "B")]
    [InlineData("1", "1")]
    public void Ids_that_do_not_tell_a_MATPOWER_cases_units_apart_leave_the_order(string first, string second)
    {
        var grid = Plant.Pair(0.1);
        grid = new Grid(100, grid.Buses, [new(1) { BaseMva = 200 }, new(2), new(1)], grid.Branches);
        var data = MachineData.Read(CaseReader.Read(_folder.Write("grid.m", grid.CaseText())),
            new(_folder.Write("a.csv", $"bus,id,h\n1,{first},5\n2,1,3\n1,{second},2\n")));
        AssertIs(data.Machines[0], 10 * 2 + 4, 20 * 3, 0);
        Assert.Contains("generator rows in order", Assert.Single(data.Source!.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void A_RAW_case_gives_GENCLS_its_reactance_and_the_frequency_and_an_inverter_may_share_a_bus()
    {
        var file = RawSamples.Parse(RawSamples.Of(
            "1,'A',230,3\n2,'B',230,2", generators: "1,'PV',5\n1,'G',0,0,,,,,200,0,0.3\n2,'1',,,,,,,,0,0.25",
                lines: "1,2,,0,0.1"));
        var data = MachineData.Read(file,
            new(_folder.Write("a.dyr", "1 'REGCA1' PV 1 /\n1 'GENCLS' g 5 0 /\n2 'GENCLS' 1 3 0 /")));
        AssertIs(data.Machines[0], 1.2 * 20, 1.2 * 40, 0.15);
        AssertIs(data.Machines[1], 1.2 * 6, 1.2 * 20, 0.25);
        Assert.Contains("inverters at bus 1 add no inertia", Assert.Single(data.Source!.Warnings), StringComparison.Ordinal);
        Assert.Contains("has no unit 'G' there", Assert.Throws<InputException>(() =>
            MachineData.Read(file, new(_folder.Write("b.dyr", "2 'GENCLS' G 3 0 /")))).Message, StringComparison.Ordinal);
    }

    // One machine against an infinite bus swings at √(ωs/(2H·x)).
    [Fact]
    public void GENCLS_with_no_inertia_is_an_infinite_bus() => Assert.Equal(Math.Sqrt(Speed / (2 * 4 * 0.1)) / Math.Tau,
        Assert.Single(Tool.Json("inspect", _folder.Write("grid.m", RandomGrids.Uniform(2, [(1, 2)]).CaseText()), "--machines",
            _folder.Write("a.dyr", "1 'GENCLS' 1 4 0 /\n2 'GENCLS' 1 0 0 /")).At("modesHz").Numbers()), 1e-5);

    [Theory]
    [InlineData("'GENTPJ' 1")]
    [InlineData("'USRMDL' 1 'GENTPJU1' 1 1 0 16 6 1")]
    public void GENTPJ_is_read_as_a_model_of_the_library_and_as_a_users(string head) =>
        AssertIs(Read("a.dyr", $"{Two}3 {head} 8 0.03 0.4 0.05 6.5 1 1.8 1.7 0.3 0.55 0.25 0.25 0.06 0 0 0.1 /")[2], 13, 21, 0.3);

    [Fact]
    public void Inertia_fills_in_for_the_buses_that_a_file_leaves_out()
    {
        var csv = _folder.Write("one.csv", "bus,h\n2,7\n");
        Assert.Contains("buses 1, 3.", Tool.Run("design", "wscc9", "--machines", csv).Exits(2).Errors, StringComparison.Ordinal);
        var design = Tool.Json("design", "wscc9", "--machines", csv, "--inertia", "3", "--small-signal");
        Assert.Equal([6, 14, 6],
            design.At("machines").EnumerateArray().Select(each => Math.Round(Speed * each.Number("inertia"), 9)));
    }

    [Fact]
    public void The_case_gives_the_frequency_and_NaN_marks_a_gap()
    {
        var text = Plant.Pair(0.1).CaseText() + "mpc.ref_freq = 50;\nmpc.gen_dyn = [0.2 4 NaN; NaN NaN NaN];\n";
        var machines = MachineData.Read(CaseReader.Read(_folder.Write("grid.m", text)), new("case", InertiaSeconds: 2)).Machines;
        AssertIs(machines[0], 1.2 * 8, 1.2 * 20, 0.2);
        AssertIs(machines[1], 1.2 * 4, 1.2 * 20, 0);
    }

    [Fact]
    public void Each_island_has_one_rigid_mode_that_is_left_out()
    {
        var grid = RandomGrids.Meshed(1).Beside(RandomGrids.Meshed(2, firstBus: 101));
        var modes = Tool.Json("inspect", _folder.Write("grid.m", grid.CaseText()), "--inertia", "5").At("modesHz").Numbers();
        Assert.Equal(8, modes.Count(hz => hz > 0.1));
        Assert.Equal(8, modes.Length);
    }

    [Theory]
    [InlineData("a.dyr", Two + "3 'GENCLS' 1 3 0", "line 3: this record has no '/'")]
    [InlineData("a.dyr", Two + "3 'GENCLS' 1 3,5 0 /", "line 3: GENCLS has 2 values")]
    [InlineData("a.dyr", Two + "3 'TGOV1' 1 0.05\n3 'GENCLS' 1 3 0 /", "line 3: this record runs into one of GENCLS")]
    [InlineData("a.dyr", Two + "3 'GENCLS' 1 x 0 /", "line 3: value 1 is not a number")]
    [InlineData("a.dyr", Two + "3 'GENCLS' 1 -1 0 /", "line 3: H is -1")]
    [InlineData("a.dyr", Two + "3 'GENCLS 1 3 0 /", "line 3: a quotation mark")]
    [InlineData("a.dyr", Two + "3 'GENDCO' 1 3 0 /", "at bus 3. Add them, or give --inertia")]
    [InlineData("a.dyr", Two + "2 'GENCLS' 2 3 0 /", "at bus 2 is 2 here, and 1 in the case")]
    [InlineData("a.dyr", Two + "2 'GENCLS' 1 4 0 /", "line 3: unit '1' of bus 2 already has a machine")]
    [InlineData("a.dyr", Two + "3 'REGCA1' 1 1 0.02 /", "at bus 3. Add them, or give --inertia")]
    [InlineData("a.csv", "bus,h\n1,0\n2,3\n3,3\n", "line 2: H is 0")]
    [InlineData("a.csv", "bus,h,Xd,Xd_pp\n1,3,1.8,0.2\n2,3,1.8,0.2\n3,3,1.8,0.2\n", "Xd_pp is the subtransient")]
    [InlineData("a.csv", "bus,h,x″d (pu)\n1,3,0.2\n2,3,0.2\n3,3,0.2\n", "is the subtransient")]
    [InlineData("a.dyr", "", "has no GENCLS, GENSAL or GENROU record")]
    [InlineData("a.csv", "bus,h\n1,3\n2,3\n5,3\n", "line 4: bus 5 has no generator")]
    [InlineData("a.csv", "bus,h,d\n1,3,0\n2,3,-1\n3,3,0\n", "line 3: D is -1")]
    [InlineData("a.csv", "bus,h,mva\n1,3,0\n2,3,1\n3,3,1\n", "line 2: the base is 0")]
    [InlineData("a.csv", "bus,m\n1,3\n", "no column is named 'h'")]
    public void A_faulty_file_is_refused_with_its_place(string name, string text, string message) => Assert.Contains(
        message, Tool.Run("inspect", "wscc9", "--machines", _folder.Write(name, text)).Exits(2).Errors, StringComparison.Ordinal);

    [Theory]
    [InlineData("--droop 0.04", "--droop acts only on machine data")]
    [InlineData("--inertia 0", "--inertia is 0")]
    [InlineData("--inertia 5 --droop 0", "--droop is 0")]
    [InlineData("--machines case", "has no gen_dyn table")]
    [InlineData("--latency -1", "--latency is -1")]
    public void A_faulty_flag_is_refused(string flags, string message) => Assert.Contains(message,
        Tool.Run(["design", _folder.Write("grid.m", Plant.Pair(0.1).CaseText()), .. flags.Split(' ')]).Exits(2).Errors,
        StringComparison.Ordinal);

    private static void AssertIs(NodeMachine machine, double inertiaTimesSpeed, double dampingTimesSpeed, double reactance)
    {
        Assert.Equal(inertiaTimesSpeed / Speed, machine.Inertia, 1e-12);
        Assert.Equal(dampingTimesSpeed / Speed, machine.Damping, 1e-12);
        Assert.Equal(reactance, machine.ReactancePu, 1e-12);
    }

    private ImmutableArray<NodeMachine> Read(string name, string text) =>
        MachineData.Read(CaseReader.Read("wscc9"), new(_folder.Write(name, text))).Machines;
}
