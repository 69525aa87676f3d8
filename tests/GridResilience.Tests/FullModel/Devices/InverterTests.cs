using System.Numerics;
using GridResilience.FullModel;
using GridResilience.FullModel.Devices;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.Grids;
using GridResilience.Numerics;

namespace GridResilience.Tests.FullModel.Devices;

/// <summary>Inverters, wind turbines and load compensation on the bench, against ANDES's simulations and closed forms.</summary>
public class InverterTests
{
    private const string Plain = "REECA1 Thld=0 Thld2=0 Kqv=0 Vdip=0 Vup=9 VFlag=0", Converter = "REGCA1 Lvplsw=0";
    private static readonly double[] Times = [0.65, 0.75, 0.85, 1, 1.5, 2, 3, 4, 5.9];

    /// <summary>ANDES reads an inverter's controls on the grid's base, so the unit has that base here.</summary>
    private static readonly Grid OnGridBase = Bench.Grid.With(generators:
        [Bench.Grid.Generators[0], Bench.Grid.Generators[1] with { BaseMva = 100, PowerMw = 70 }]);

    // From ANDES 1.10, with the third branch opened at 0.5 s. It divides by the unfiltered voltage, which is worth under 1%.
    [Theory]
    [InlineData("IEEEVC", new[] { 1.058752, 1.048952, 1.044933, 1.054971, 1.045948, 1.051551, 1.041731, 1.040421, 1.04041 })]
    [InlineData($"{Plain} Vbias=1.03; {Converter}",
        new[] { 1.052814, 1.047117, 1.042855, 1.038364, 1.031994, 1.030475, 1.030027, 1.030002, 1.03 })]
    [InlineData($"{Plain} QFlag=0 PfFlag=1; {Converter}",
        new[] { 1.087128, 1.086833, 1.086814, 1.086813, 1.086813, 1.086813, 1.086813, 1.086813, 1.086813 })]
    public void The_voltage_after_a_trip_is_that_of_ANDES(string samples, double[] andes)
    {
        var run = new Run(OnGridBase, samples, Opened(3));
        Assert.Equal(andes, Times.Select(seconds => run.At(seconds).Voltage), (a, b) =>
            Math.Abs(a - b) < 0.01 * (andes.Max() - 1.03));
    }

    // The second branch opens, and the low voltage takes power away. ANDES reads Freq1 in rad/s, and was given it so. Its power
    // order does not follow the speed, so ours is made too slow to.
    [Fact]
    public void The_drive_train_rings_and_runs_up_as_in_ANDES()
    {
        var run = new Run(OnGridBase, $"{Plain} QFlag=0 Trv=0 PFlag=1 Tpord=1e6; WTDTA1 Damp=0; {Converter} Lvpnt1=1.02 Lvpnt0=0",
            Opened(2));
        Assert.Equal([1.00722, 1.00293, 0.99934, 1.00561, 1.01017, 1.01522, 1.02654, 1.03875, 1.06272],
            Times.Select(seconds => run.At(seconds).State("WTDTA1")), (a, b) => Math.Abs(a - b) < 2e-4);
    }

    [Fact]
    public void The_shaft_rings_at_its_stated_frequency()
    {
        var plant = Bench.Plant($"{Plain} QFlag=0 PFlag=1 Tpord=1e6; WTDTA1 Damp=0 Dshaft=0");
        Assert.Equal(1.9, Band.Hz(Hessenberg.ValuesOf(new LinearModel(plant.Intact).StateMatrix()).Single(mode =>
            Band.Holds(mode) && Band.Damping(mode) < 0.1)), 0.001);
    }

    // The power is held down from 0.6875 to 0.6, so the blades must spill 0.0875 = Ka·θ·(θ − 4).
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void A_curtailed_turbine_pitches_the_rest_of_the_wind_away(int torqueFlag)
    {
        var run = new Run(Bench.Grid,
            $"WTTQA1 TFlag={torqueFlag} Twref=2; WTDTA1 Damp=0 Dshaft=3; WTPTA1 Kic=0; {Plain} QFlag=0 Pmax=0.6");
        run.RestoreCeiling("REECA1", 0.6);
        run.At(400);
        Assert.Equal(0.6 * 1.6, run.Power.Real, 1e-4);
        Assert.Equal(2 + Math.Sqrt(4 + 0.0875 / 0.007), run.State("WTPTA1", last: true), 0.01);
    }

    // The other machine's damping of 20 on 1000 MVA and the droop of 20 on 160 MVA share a load that is lost.
    [Theory]
    [InlineData("REPCA1 FFlag=1 Fdbd1=0 Fdbd2=0 Kig=2", 20)]
    [InlineData("DERA1 Fdbd1=0 Fdbd2=0", 20)]
    [InlineData("REGFMA1", 1 / 0.02)]
    public void Frequency_droop_gives_up_its_share_of_power(string sample, double gain)
    {
        var run = new Run(Bench.Grid, sample, LoadStep(-0.3));
        var before = run.At(0.4).Power.Real;
        run.At(60);
        Assert.True(run.Speed > 1e-3);
        Assert.Equal(gain * run.Speed * 1.6, before - run.Power.Real, 1e-5);
    }

    [Fact]
    public void A_plant_controller_holds_a_remote_bus_and_the_Q_of_a_branch()
    {
        var run = new Run(Bench.Grid, "REPCA1 RemoteBus=3 Kc=0 Qmax=1; REECB1 Kqv=0", LoadStep(0.2));
        var held = run.At(0.4).VoltageAt(2);
        Assert.NotEqual(held, run.At(0.52).VoltageAt(2), 1e-3);
        Assert.Equal(held, run.At(80).VoltageAt(2), 1e-6);

        run = new Run(Bench.Grid, "REPCA1 RefFlag=0 FromBus=3 ToBus=2 Kp=-0.2 Ki=-2; REECB1 Kqv=0", LoadStep(0.2));
        var flow = run.At(0.4).Flow(3, atToEnd: true).Imaginary;
        Assert.NotEqual(flow, run.At(0.52).Flow(3, atToEnd: true).Imaginary, 1e-3);
        Assert.Equal(flow, run.At(60).Flow(3, atToEnd: true).Imaginary, 1e-6);
    }

    // A fault at the third bus leaves about 0.2 pu, where the support asks for more than any limit here.
    [Theory]
    [InlineData("REECB1 Imax=0.8 PqFlag=0", 0.8)]
    [InlineData("REGFMA1 Imax=1.2", 1.2)]
    [InlineData("REECB1 Imax=0.9 PqFlag=1 Pmax=2; REGCA1 Lvplsw=0 Lvpnt0=0 Lvpnt1=0.05", 0.9)]
    public void A_fault_draws_the_current_limit_and_the_power_comes_back(string sample, double limit)
    {
        var run = new Run(Bench.Grid, sample, new PlantEvent.Fault(0.1, 2), new PlantEvent.Clearing(0.35));
        run.At(0.34);
        Assert.Equal(limit, run.Power.Magnitude / 1.6 / run.Voltage, 0.003);
        Assert.Equal(1.1, run.At(30).Power.Real, 1e-3);
    }

    [Fact]
    public void After_a_dip_REECA1_injects_Iqfrz_for_Thld()
    {
        var run = new Run(Bench.Grid, $"REECA1 QFlag=0 Thld=0.5 Thld2=0 Iqfrz=0.1; {Converter}",
            new PlantEvent.Fault(0.1, 2), new PlantEvent.Clearing(0.2));
        var rest = run.At(0.05).Power.Imaginary;
        double Extra(double seconds) => (run.At(seconds).Power.Imaginary - rest) / 1.6 / run.Voltage;
        Assert.Equal(0.1, Extra(0.7), 0.002);
        Assert.Equal(0, Extra(0.95), 0.002);
    }

    // 0.6875 pu empties the 0.001 that is left in 0.001 · 7200 / 0.6875 = 10.5 s.
    [Fact]
    public void A_battery_stops_when_it_is_empty()
    {
        var run = new Run(Bench.Grid, "REECC1 SocStart=0.101");
        Assert.Equal(1.1, run.At(9.5).Power.Real, 1e-6);
        Assert.Equal(0, run.At(25).Power.Real, 1e-3);
    }

    // A fault at its bus stops all of it. Past Tvl1 only Vrfrac comes back, and past Tvl0 nothing does.
    [Theory]
    [InlineData(0.15, 1)]
    [InlineData(0.28, 0.6)]
    [InlineData(0.4, 0)]
    public void Distributed_inverters_come_back_as_far_as_their_timers_allow(double faultSeconds, double part) => Assert.Equal(
        1.1 * part, new Run(Bench.Grid, "DERA1 FreqFlag=0 FtripFlag=0 Kqv=0", new PlantEvent.Fault(0.1, 1),
            new PlantEvent.Clearing(0.1 + faultSeconds)).At(4).Power.Real, 2e-3);

    [Theory]
    [InlineData(60.05, 0)]
    [InlineData(61, 1.1)]
    public void Distributed_inverters_trip_on_frequency(double hz, double powerPu) =>
        Assert.Equal(powerPu, new Run(Bench.Grid, Invariant($"DERA1 FreqFlag=0 Fh={hz}"), LoadStep(-0.5)).At(8).Power.Real, 1e-3);

    private static PlantEvent.Opening Opened(int row) => new(0.5, [new Network(Bench.Grid).Lines[row - 1]]);

    private static PlantEvent.LoadStep LoadStep(double pu) =>
        new(0.5, new Device(Injections.Load(VoltageDependence.Of(LoadModel.Impedance), "", 60), [2], 1), pu);

    /// <summary>A simulation of the bench, read at the unit under test.</summary>
    private sealed class Run
    {
        private readonly PlantModel _plant;
        private readonly Transient _run;

        public Run(Grid grid, string samples, params PlantEvent[] events)
        {
            _plant = new PlantModel(grid, Bench.Dynamics(samples) with { Swing = SwingEquation.Torque });
            var simulator = new Simulator(_plant.Intact, [], [.. events.OfType<PlantEvent.LoadStep>().Select(step => step.Load)]);
            _run = new Transient(simulator, events, Accuracy.Fine);
        }

        public double Voltage => VoltageAt(Bench.Tested);

        /// <summary>Of the other machine.</summary>
        public double Speed => _run.Read(0, UnitProbe.Speed);

        /// <summary>On the grid's base.</summary>
        public Complex Power => _plant.Devices[Bench.Tested].BaseRatio
            * new Complex(_run.Read(Bench.Tested, UnitProbe.ElectricalPower), _run.Read(Bench.Tested, UnitProbe.ReactivePower));

        private Tape Tape => _plant.Units[Bench.Tested].Tape;

        private double[] Values => _run.Configuration.Values[Bench.Tested]!;

        public double VoltageAt(int bus) => Equations.VoltageOf(_run.Z, bus).Magnitude;

        public Complex Flow(int row, bool atToEnd) => _run.Flow(_plant.Network.Lines[row - 1], atToEnd);

        public double State(string model, bool last = false) => Values[Tape.FirstState + (last
            ? Array.FindLastIndex(Tape.States, state => state.Model == model)
            : Array.FindIndex(Tape.States, state => state.Model == model))];

        /// <summary>Takes back the widening of a limit that the start violates.</summary>
        public void RestoreCeiling(string model, double ceiling) =>
            Values[Tape.Limits.Single(limit =>
                limit.Model == model && limit.Ceiling.Offset == ceiling && Values[limit.Beyond] > 0).Beyond] = 0;

        public Run At(double seconds)
        {
            _run.AdvanceTo(seconds);
            _run.Refresh();
            Assert.Equal(Course.Synchronous, _run.Course);
            return this;
        }
    }
}
