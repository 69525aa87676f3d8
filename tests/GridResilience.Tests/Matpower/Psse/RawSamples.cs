using System.Numerics;
using System.Text;
using GridResilience.Grids;
using GridResilience.Matpower;
using GridResilience.PowerFlow;

namespace GridResilience.Tests.Matpower;

/// <summary>Invented RAW files. Their fields are typed out for each revision, and owe nothing to the reader's table.</summary>
internal static class RawSamples
{
    /// <summary>Revision 33 at 100 MVA and 50 Hz, with the given records.</summary>
    public static string Of(
        string buses, string loads = "", string shunts = "", string generators = "1", string lines = "", string transformers = "",
        string twoTerminal = "", string vsc = "", string corrections = "", string multiTerminal = "") =>
        Joined("0, 100, 33, 0, 1, 50\ntitle\ntitle",
            [buses, loads, shunts, generators, lines, transformers, "", twoTerminal, vsc, corrections, multiTerminal]);

    /// <summary>One grid with every kind of record, as each revision writes it.</summary>
    public static string Whole(int revision)
    {
        string Since(int first, string text, string before = "") => revision >= first ? text : before;
        var (rates, node) = (Since(34, string.Join(',', Enumerable.Repeat("250", 12)), "250,250,250"), Since(35, "0,"));
        string Bus(string head, string shunt, string state) =>
            Since(31, $"{head},1,1,1,{state}", $"{head},{shunt},1,1,{state},1");
        string Line(string head, string tail) =>
            $"{head},{Since(34, "'a/b, c',")}{rates},{tail},{Since(36, "0,")}{Since(31, "1,")}12.5,1,1.0";
        string Winding(string head, int table) => $"{head},{rates},0,0,{node}1.1,0.9,1.1,0.9,33,{table},0,0";
        var switched = revision switch
        {
            29 => "3,1,1.05,0.95,0,'',12.0,2,12.0",
            30 or 31 => "3,1,1.05,0.95,0,100.0,'',12.0,2,12.0",
            35 => "3,'1',1,0,1,1.05,0.95,0,0,100.0,'',12.0,1,2,12.0\n3,'2',1,0,0,1.05,0.95,0,0,100.0,'',50.0,1,1,50.0",
            36 => "3,'1',1,0,1,1.05,0.95,0,0,100.0,'',12.0,'BANK',1,2,12.0",
            _ => "3,1,0,1,1.05,0.95,0,100.0,'',12.0,2,12.0\n2,1,0,0,1.05,0.95,0,100.0,'',50.0,1,50.0",
        };
        string?[] sections =
        [
            $"{Bus("1,'O'HARE / N',230.0,3", "0,0", "1.02,0")}\n{Bus("2,\"EAST, 2\",230.0,2", "0,0", "1.01,-1")}\n"
                + $"{Bus("3,'MID',230.0,1", "1.5,20", "0.98,-4")}\n{Bus("4,'LOW',110.0,1", "0,0", "1,-6")}\n"
                + Bus("5,'TERTIARY',20.0,1", "0,0", "1,-36"),
            "3,'1 ',1,1,1,60,20,10,4,30,-6,1\n3,'2 ',0,1,1,500,0,0,0,0,0,1\n4,'1 ',1,1,1,40,10,0,0,0,0,1\n5,'1 ',1,1,1,5,1",
            revision >= 31 ? "3,'1 ',1,1.5,20\n4,'1 ',0,0,99" : null,
            revision >= 36 ? "'DROOP',1,3,0,-10,10,0.99,1.01,0.95,1.05" : null,
            $"1,'1 ',70,0,99,-99,1.02,0,{node}200,0.002,0.25,0,0,1,1,100,180,0\n"
                + $"2,'g2',65,0,99,-99,1.01,2,{node}120,0,0.3,0,0,1,1,100,110,0\n2,'3',9,0,9,-9,1.01,0,{node}10,0,1,0,0,1,0",
            revision >= 36 ? "'SET','A SET',100,110" : null,
            $"{Line("1,-2,'1 ',0.01,0.1,0.02", "0,0,0,0,1")}\n{Line("1,3,'A',0.02,0.2,0.04", "0.001,-0.05,0,-0.03,1")}\n"
                + $"{Line("2,3,'1 ',0.01,0.15,0.03", "0,0,0,0,1")}\n{Line("2,3,'2 ',0.01,0.15,0.03", "0,-9,0,0,0")}",
            revision >= 34 ? "" : null,
            $"3,4,0,'T1',1,1,1,0.001,-0.004,2,'ONE',1,1,1.0\n0.002,0.12,100\n{Winding("1.05,0,0", 1)}\n0.98,0\n"
                + "2,4,5,'T2',1,2,1,0,0,2,'TWO',1,1,1.0\n0.003,0.12,120,0.004,0.08,40,0.004,0.15,40,1,-3\n"
                + $"{Winding("1,0,0", 0)}\n{Winding("1,0,0", 0)}\n{Winding("1,0,-30", 0)}",
            "1,0,0,10,'AREA'",
            $"{Since(31, "'DC'", "1")},1,5,20,100,0,0,0,'I',0,20,1\n1,1,25,10,0,12,230,0.36,1,1.5,0.5,0.00625,0,{node}0,0,'1',0\n"
                + $"3,1,25,17,0,12,230,0.36,1,1.5,0.5,0.00625,0,{node}0,0,'1',0",
            $"'VSC',1,2,1,1\n2,1,2,100,1,0,0,0,0,0,1,99,-99,0,{node}100\n4,2,2,10,1,0,0,0,0,0,1,99,-99,0,{node}100",
            revision >= 31 ? null : switched,
            Since(34, "1,0.5,2,0,0.6,2,0,0.7,2,0,0.8,2,0,0.9,2,0,1,1,0\n1.1,1.2,0,0,0,0", "1,0.9,2,1,1,1.1,1.2"),
            "", "1,3,'&1',2", "1,'ZONE'", "1,2,'A',10", "1,'OWNER'", "1,3,0,1,0,0,1.0",
            revision >= 31 ? switched : null,
            revision >= 33 ? "'G','MODEL',1,3,2,1,0\n0,1,0\n0,1.5\n0" : null,
            revision >= 33 ? "4,'1',1,1,1" : null,
        ];
        var head = revision == 29 ? "0, 100.0 / PSS/E-29.0" : $"0, 100.0, {revision}, 0, 1, 50.0 / a comment";
        return Joined($"{Since(34, "@!IC,SBASE,REV\n")}{head}\n0 title's\n{Since(34, "\nGENERAL, THRSHZ=0.0001\n0")}", sections);
    }

    public static CaseFile Parse(string text) => CaseReader.Parse(Encoding.UTF8.GetBytes(text), "case.raw");

    public static OperatingPoint Solved(this Grid grid) => new PowerFlowProblem(new Network(grid)).RequireIntact();

    public static void AssertNear(Complex expected, Complex actual, double tolerance = 1e-7) =>
        Assert.True((expected - actual).Magnitude <= tolerance, $"Expected {expected}, and got {actual}.");

    private static string Joined(string head, string?[] sections) =>
        $"{head}\n{string.Concat(sections.OfType<string>().Select(records => $"{records}\n0 / end\n".TrimStart('\n')))}Q\n";
}
