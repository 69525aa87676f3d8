using System.Numerics;
using GridResilience.FullModel;
using GridResilience.FullModel.Devices;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.Grids;
using GridResilience.Matpower.Psse;
using GridResilience.Numerics;
using GridResilience.Studies;
using GridResilience.Tests.Matpower;

namespace GridResilience.Tests.FullModel.Devices;

/// <summary>
/// How records become a plant: values that the start works out, step-up transformers, loads, and stray records.
/// </summary>
public class PlantDataTests
{
    [Fact]
    public void A_Ke_of_0_is_worked_out_once_and_written_to_the_records()
    {
        var plant = Bench.Plant("IEEET1 Ke=0 Se1=0 Se2=0 Vrmax=6");
        var field = plant.Units[Bench.Tested][UnitProbe.FieldVoltage].In(plant.Intact.Configuration.Values[Bench.Tested]!);
        var written = Assert.IsType<Ieeet1>(ModelCatalogue.Create(plant.AsStudied().Records[^1]));

        Assert.Equal(0.6 / field, written.Ke, 1e-9);
        Assert.Empty(plant.Units[Bench.Tested].Derived);
    }

    [Fact]
    public void The_written_case_has_the_subtransient_reactance_as_its_source_impedance() =>
        Assert.Equal(0.27,
            RawSamples.Parse(RawWriter.Write(Bench.Plant("GENROU Xdpp=0.27").AsStudied().Grid))
                .Grid.Generators[1].SourceImpedancePu.Imaginary);

    [Theory]
    [InlineData("IEEEST")]
    [InlineData("REECA1")]
    public void A_step_up_transformer_in_the_generator_record_acts_as_a_branch_would(string sample)
    {
        var (grid, impedance) = (Bench.Grid, new Complex(0.004, 0.13));
        var inside =
            new PlantModel(grid.With(generators: [grid.Generators[0], grid.Generators[1] with { StepUp = new(impedance, 1.04) }]),
            Bench.Dynamics(sample));
        var (voltage, power) = (inside.Intact.Point.Voltages[Bench.Tested], inside.Intact.Powers[Bench.Tested]);
        var current = 1.04 * Complex.Conjugate(power / voltage);
        var terminal = voltage / 1.04 + impedance / 1.6 * current;
        // The unit keeps its bus number, and the network moves to a bus 4.
        var outside = new Grid(100, [.. grid.Buses, new Bus(4, BusType.PQ)],
            [grid.Generators[0], grid.Generators[1] with
            { VoltagePu = terminal.Magnitude, PowerMw = 100 * (terminal * Complex.Conjugate(current)).Real }],
            [
                .. grid.Branches.Select(line =>
                    line with { From = line.From == 2 ? 4 : line.From, To = line.To == 2 ? 4 : line.To }),
                new Branch(4, 2, impedance.Real / 1.6, impedance.Imaginary / 1.6) { TapRatio = 1.04 },
            ]);

        AssertSameSpectrum(new PlantModel(outside, Bench.Dynamics(sample)), inside);
    }

    [Fact]
    public void With_no_saturation_and_instant_dampers_GENTPJ1_and_GENROU_are_the_same_two_axis_machine()
    {
        static double Damping(string sample) => Stability.Of(Spectrum(Bench.Plant(sample))).Inside.Damping;
        const string shared =
            "Tdop=7 Tdopp=1e-4 Tqop=0.7 Tqopp=1e-4 H=4 D=0 Xd=1.8 Xq=1.7 Xdp=0.3 Xqp=0.5 Xdpp=0.25 Xl=0.15 S10=0";
        Assert.Equal(Damping($"GENROU {shared}"), Damping($"GENTPJ1 {shared} Xqpp=0.25"), 1e-4);
    }

    [Fact]
    public void GENTPJ1_rests_where_its_saturated_reactances_put_it()
    {
        var plant = Bench.Plant("GENTPJ1");
        var (unit, values) = (plant.Units[Bench.Tested], plant.Intact.Configuration.Values[Bench.Tested]!);
        var voltage = plant.Intact.Point.Voltages[Bench.Tested];
        var current = Complex.Conjugate(plant.Intact.Powers[Bench.Tested] / voltage) / 1.6;
        var (flux, root) =
            ((voltage + new Complex(0, 0.16) * current).Magnitude + 0.05 * current.Magnitude, Math.Sqrt(1.2 * 0.32 / 0.08));
        var knee = (root - 1.2) / (root - 1);
        var saturation = 0.08 * Math.Pow((flux - knee) / (1 - knee), 2) / flux;
        var axis = voltage + new Complex(0, 0.16 + (1.8 - 0.16) / (1 + 1.8 / 1.9 * saturation)) * current;
        var turn = Complex.FromPolarCoordinates(1, Math.PI / 2 - axis.Phase);

        Assert.Equal(axis.Phase, unit[UnitProbe.Angle].In(values), 1e-9);
        Assert.Equal((1 + saturation) * ((voltage * turn).Imaginary + 0.16 * (current * turn).Real) + (1.9 - 0.16)
            * (current * turn).Real,
            unit[UnitProbe.FieldVoltage].In(values), 1e-9);
    }

    [Theory]
    [InlineData("IEELOW", LoadModel.Mixed)]
    [InlineData("IEELZN", LoadModel.Power)]
    [InlineData("IEELAL", LoadModel.Impedance)]
    [InlineData("IEELOW; IEELAL; IEELAR; IEELZN", LoadModel.Mixed)]
    public void A_load_model_with_one_exponent_is_that_kind_of_load_and_the_narrowest_scope_counts(string samples,
        LoadModel loads) =>
        AssertSameSpectrum(new PlantModel(Bench.Grid, Bench.Dynamics("GENROU; SEXS"), loads: loads), Bench.Plant(samples));

    [Fact]
    public void A_polynomial_load_follows_the_voltage_and_the_frequency_and_so_does_a_step_in_it()
    {
        var options = new TransientOptions
        {
            DurationSeconds = 60,
            LoadStep = (3, "1", 45),
            Monitor = GridResilience.Security.Contingency.Parse("branch 3 1 1 + branch 3 2 1"),
        };
        var trace = TransientStudy.Run(Bench.Grid, Bench.Dynamics("IEELBL"), options, cancellation: Plants.Job.Cancellation);
        double Last(string column) => trace.Rows[^1][trace.Columns.IndexOf(column)];
        var (v, deviation) = (Last("v_3") / trace.Rows[0][trace.Columns.IndexOf("v_3")], Last("speed_1_1"));

        Assert.True(v < 0.999 && deviation < -1e-3);
        Assert.Equal(2.25 * (0.3 + 0.5 * v + 0.2 * v * v) * (1 + 1.5 * deviation), -Last("pflow_3_1_1") - Last("pflow_3_2_1"),
            1e-5);
        Assert.Equal(0.45 * (0.1 * Math.Sqrt(v) + 0.3 * Math.Pow(v, 1.6) + 0.6 * v * v * v) * (1 - deviation),
            -Last("qflow_3_1_1") - Last("qflow_3_2_1"), 1e-5);
    }

    [Fact]
    public void A_motor_load_is_refused_by_name_even_where_a_stopped_unit_has_its_bus_and_id()
    {
        var grid = Bench.Grid.With(generators: [.. Bench.Grid.Generators, new Generator(3) { Id = "1", InService = false }]);
        Assert.Contains("CIM5BL is not a supported model",
            Assert.Throws<InputException>(() => new PlantModel(grid, With("3 'CIM5BL' 1 1 0.01 0.1 /"))).Message);
    }

    [Theory]
    [InlineData("77 'SEXS' 1 0.1 10 80 0.1 -4 5 /", "SEXS is for bus 77, which is not in the case")]
    [InlineData("2 'SEXS' 1 0.1 10 80 0.1 -4 5 /\n2 'SEXS' '1' 0.1 10.0 80 0.1 -4 5 /", "line 2: this record of SEXS repeats")]
    [InlineData("9 'IEELZN' * 1 0 0 1 0 0 0 0 1 0 0 2 0 0 /", "IEELZN is for no load")]
    [InlineData("2 'WTARA1' 1 0.007 0 /", "has no electrical control")]
    public void A_record_that_can_do_no_harm_is_a_warning(string records, string says) =>
        Assert.Contains(new PlantModel(Bench.Grid, With(records)).Warnings, warning => warning.Contains(says));

    [Theory]
    [InlineData("2 'SEXS' 7 0.1 10 80 0.1 -4 5 /", "the ids at that bus are 1")]
    [InlineData("2 'SEXS' 1 0.1 10 80 0.1 -4 5 /\n2 'SEXS' 1 0.1 10 90 0.1 -4 5 /", "already has SEXS")]
    public void One_that_leaves_a_units_model_in_doubt_is_refused(string records, string says) =>
        Assert.Contains(says, Assert.Throws<InputException>(() => new PlantModel(Bench.Grid, With(records))).Message);

    private static GridDynamics With(string records) =>
        new(DynamicsSource.File, "more.dyr", [.. Bench.Dynamics("GENROU").Records, .. DyrFile.Parse(records, "more.dyr")]);

    private static Complex[] Spectrum(PlantModel plant) => [.. Hessenberg.ValuesOf(new LinearModel(plant.Intact).StateMatrix())
        .Where(value => value.Imaginary >= 0 && value.Magnitude > 1e-4).OrderBy(value => value.Magnitude)];

    private static void AssertSameSpectrum(PlantModel expected, PlantModel found) =>
        Assert.Equal(Spectrum(expected), Spectrum(found), (a, b) => (a - b).Magnitude < 1e-5 * a.Magnitude);
}
