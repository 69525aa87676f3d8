using System.Numerics;
using static GridResilience.Tests.Matpower.RawSamples;

namespace GridResilience.Tests.Matpower;

/// <summary>Each kind of equipment against its circuit, worked out in kV, ohms and MVA.</summary>
public class RawEquipmentTests
{
    private const string Pair = "1,'A',230,3\n2,'B',230,1", Line = "1,2,'1',0,0.1";

    public static MatrixTheoryData<int, int, int> Forms => new([1, 2, 3], [1, 2, 3], [1, 2]);

    // A 200 MVA, 220/20 kV transformer of 12%, with 500 kW of load loss, 80 kW of no-load loss and 0.4% of exciting current,
    // on taps of 231 and 20.5 kV. Its buses' bases are 230 and 18 kV, and its load is an admittance.
    [Theory]
    [MemberData(nameof(Forms))]
    public void Every_form_of_a_transformer_gives_its_circuit(int cw, int cz, int cm)
    {
        var (r, iron) = (0.5 / 200, new Complex(0.08, -Math.Sqrt(0.8 * 0.8 - 0.08 * 0.08)) / (220 * 220));
        var x = Math.Sqrt(0.12 * 0.12 - r * r);
        var (ohms, load) = (new Complex(r, x) * 20.5 * 20.5 / 200, new Complex(120, -40) / (18 * 18));
        var behind = Complex.FromPolarCoordinates(230 * 20.5 / 231, -Math.PI / 6);
        var current = behind / (ohms + 1 / load);
        var magnetising = cm == 1 ? Invariant($"{iron.Real * 529},{iron.Imaginary * 529}") : "80000,0.004";
        var impedance = cz switch { 1 => Invariant($"{r / 2},{x / 2}"), 2 => Invariant($"{r},{x}"), _ => "500000,0.12" };
        var (first, second) = cw switch { 1 => (231.0 / 230, 20.5 / 18), 2 => (231, 20.5), _ => (1.05, 1.025) };

        var point = Parse(Of("1,'A',230,3\n2,'B',18,1", shunts: "2,'1',1,120,-40", transformers: Invariant(
            $"1,2,0,'1',{cw},{cz},{cm},{magnetising}\n{impedance},200\n{first},220,30\n{second},20"))).Grid.Solved();

        AssertNear(current / load / 18, point.Voltages[1]);
        AssertNear((behind * Complex.Conjugate(current) + 230 * 230 * Complex.Conjugate(iron)) / 100, point.Generation(0));
    }

    // With one winding open, the other two are the transformer whose impedance was measured between them.
    [Theory]
    [InlineData(3, 1, 2, 0.1, 100)]
    [InlineData(4, 2, 3, 0.06, 30)]
    [InlineData(2, 3, 1, 0.09, 50)]
    public void Two_of_three_windings_have_the_impedance_of_their_pair(int status, int from, int to, double x, double mva)
    {
        double[] ratios = [0, 240.0 / 230, 105.0 / 110, 21.0 / 20];
        int Type(int bus) => bus == from ? 3 : bus == to ? 1 : 4;
        var grid = Parse(Of($"1,'A',230,{Type(1)}\n2,'B',110,{Type(2)}\n3,'C',20,{Type(3)}", shunts: $"{to},'1',1,25,0",
            generators: $"{from}",
            transformers: $"1,2,3,'1',2,2,1,0,0,2,'',{status}\n0,0.1,100,0,0.06,30,0,0.09,50\n240\n105\n21")).Grid;

        var expected = ratios[to] / ratios[from] / (1 + 0.25 * new Complex(0, x * 100 / mva) * ratios[to] * ratios[to]);
        AssertNear(expected, grid.Solved().Voltages[from < to ? 1 : 0]);
    }

    // The middle winding's share of the impedance is nil, so its bus is the star point, behind a tap and a shift.
    [Fact]
    public void Three_windings_are_a_star_that_is_solved_from_a_flat_start()
    {
        var point = Parse(Of("1,'A',230,3\n2,'B',110,1\n3,'C',20,1", shunts: "2,'1',1,50,0\n3,'1',1,20,0",
            transformers: "1,2,3\n0,0.1,,0,0.2,,0,0.3\n1\n1.1\n1,0,150")).Grid.Solved();

        var third = 1 / (1 + 0.2 * new Complex(0, 0.2));
        var star = 1 / (1 + new Complex(0, 0.1) * (0.5 * 1.1 * 1.1 + 0.2 * third));
        AssertNear(1.1 * star, point.Voltages[1], 1e-5);
        AssertNear(star * third * Complex.FromPolarCoordinates(1, 5 * Math.PI / 6), point.Voltages[2], 1e-5);
    }

    [Theory]
    [InlineData("1,-30,1.5,0,1,30,1.9", 1.3)]
    [InlineData("1,0.9,2,1.1,1", 1.25)]
    [InlineData("1,0.8,2,0.9,1.4", 1.4)]
    public void A_correction_table_follows_the_shift_or_the_ratio(string table, double factor) => Assert.Equal(0.1 * factor,
        Parse(Of(Pair, transformers: "1,2,0\n0,0.1\n1.05,0,10,,,,,,,,,,,1\n1", corrections: table))
            .Grid.Branches[0].ReactancePu, 1e-12);

    // Over a reactance x from 1 pu, a load draws P = V·sin δ/x and Q = (V·cos δ − V²)/x.
    [Fact]
    public void A_ZIP_load_follows_the_solved_voltage()
    {
        var point = Parse(Of(Pair, "2,'1',1,1,1,50,10,80,30\n2,'2',1,1,1,0,0,0,0,70,-40", lines: Line)).Grid.Solved();

        var (v, angle) = (point.Magnitudes[1], -point.Angles[1]);
        var load = new Complex(0.5 + 0.8 * v + 0.7 * v * v, 0.1 + 0.3 * v + 0.4 * v * v);
        AssertNear(load, new Complex(v * Math.Sin(angle), v * Math.Cos(angle) - v * v) / 0.1);
        AssertNear(Complex.Conjugate(load) / (v * v), point.LoadAdmittance(1));
        Assert.InRange(v, 0.85, 0.95);
    }

    [Fact]
    public void A_lines_end_shunts_stand_at_their_own_buses()
    {
        var point = Parse(Of(Pair, lines: Line + ",0,,,,0.02,-0.3,0,0.5")).Grid.Solved();

        AssertNear(1 / 0.95, point.Voltages[1]);
        AssertNear(new Complex(0.02, 0.3 - 0.5 / 0.95), point.Generation(0));
    }

    // 1 kA flows through 10 ohms to an inverter at 200 kV. With no overlap, cos φ = Vd/Vd0, where Vd0 = 1.35·184 kV.
    [Theory]
    [InlineData("1,10,210,200")]
    [InlineData("1,10,-200,200")]
    [InlineData("2,10,1000,200")]
    [InlineData("1,10,210,205,0,5")]
    public void A_two_terminal_line_is_a_pair_of_injections(string order)
    {
        var buses = Parse(Of(Pair, lines: Line, twoTerminal: $"'DC',{order}\n1,1,60,5,0,0,230,0.8\n2,1,60,5,0,0,230,0.8"))
            .Grid.Buses;

        var open = 3 * Math.Sqrt(2) / Math.PI * 184;
        AssertNear(new(-210, -Math.Sqrt(open * open - 210 * 210)), buses[0].Dc!.InjectionMva);
        AssertNear(new(200, -Math.Sqrt(open * open - 200 * 200)), buses[1].Dc!.InjectionMva);
    }

    // 0.5 kA flows through 4 ohms from 100 kV, and each converter loses 200 kW and 1 kW for each ampere.
    [Fact]
    public void A_VSC_line_has_its_losses_and_holds_a_voltage_or_a_power_factor()
    {
        var point = Parse(Of(Pair, "2,'1',1,1,1,48.3,30", lines: Line,
            vsc: "'VSC',1,4\n1,1,2,100,0.8,200,1\n2,2,1,48.3,1.03,200,1")).Grid.Solved();

        AssertNear(new(-0.507, -0.507 * 0.75), point.DcInjection(0));
        AssertNear(1.03, point.Voltages[1]);
        AssertNear(new(0.483, 0.3 + 1.03 * 0.03 / 0.1), point.DcInjection(1));
        AssertNear(0, point.Generation(1));
    }

    // Rectifiers of 1 and 0.5 kA feed an inverter at 200 kV along a chain of 4 and 2 ohms.
    [Theory]
    [InlineData(1, 207, 101.5)]
    [InlineData(2, 1000, 500)]
    public void A_multi_terminal_line_is_an_injection_at_each_converter(int mode, double first, double second)
    {
        const string bridge = "1,60,5,0,0,230,0.8,1,1.5,0.5,0.01";
        var grid = Parse(Of(Pair + "\n3,'C',230,1", multiTerminal: Invariant(
            $"'MT',3,3,2,{mode},3\n1,{bridge},{first}\n2,{bridge},{second}\n3,{bridge},200\n")
                + "1,1\n2,2\n3,3\n1,2,'1',1,4\n2,3,'1',1,2"));

        Assert.Equal([-207, -101.5, 300], grid.Grid.Buses.Select(bus => Math.Round(bus.Dc!.InjectionMva.Real, 6)));
    }
}
