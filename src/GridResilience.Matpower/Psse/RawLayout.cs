namespace GridResilience.Matpower.Psse;

/// <summary>The kinds of line in a RAW file. A section goes by the kind of its records' first lines.</summary>
internal enum RawKind
{
    Header, Bus, Load, FixedShunt, Generator, Branch, SwitchingDevice, Transformer, Impedances, Winding, Area, TwoTerminalDc,
    Bridge, VscDc, Vsc, Correction, MultiTerminalDc, MultiTerminalBridge, DcBus, DcLink, MultiSectionLine, Zone, Transfer, Owner,
    Facts, SwitchedShunt, Gne, InductionMachine, TapAdjustment, VoltageDroop, RatingSet,
}

/// <summary>The fields of one kind of line in one revision, by PSS/E's names.</summary>
internal sealed class RawLayout
{
    /// <summary>The revisions that are read are these two, all between them, and the one of the 1990s.</summary>
    public const int Oldest = 29, Newest = 36, Early = 23;

    private const string Owners = "O1 F1 O2 F2 O3 F3 O4 F4", Blocks = "N1 B1 N2 B2 N3 B3 N4 B4 N5 B5 N6 B6 N7 B7 N8 B8",
        Rates = "RATE1 RATE2 RATE3 RATE4 RATE5 RATE6 RATE7 RATE8 RATE9 RATE10 RATE11 RATE12",
        Taps = "RMA RMI VMA VMI NTP TAB CR CX CNXA", Bridges = "IP NB ANMX ANMN RC XC EBAS TR TAP TMX TMN STP IC";

    // A row holds from its revision until the next row of its kind. Fields that a revision only added at the end are allowed in
    // the earlier ones too, since other programs write them there. "..." stands for any number of fields that are not used.
    private static readonly (RawKind Kind, int Since, string Fields)[] Table =
    [
        (RawKind.Header, 23, "IC SBASE REV XFRRAT NXFRAT BASFRQ"),
        (RawKind.Bus, 23, "I IDE PL QL GL BL AREA VM VA NAME BASKV ZONE"),
        (RawKind.Bus, 29, "I NAME BASKV IDE GL BL AREA ZONE VM VA OWNER LATITUDE LONGITUDE"),
        (RawKind.Bus, 31, "I NAME BASKV IDE AREA ZONE OWNER VM VA NVHI NVLO EVHI EVLO"),
        (RawKind.Load, 29, "I ID STAT AREA ZONE PL QL IP IQ YP YQ OWNER SCALE INTRPT"),
        (RawKind.Load, 34, "I ID STAT AREA ZONE PL QL IP IQ YP YQ OWNER SCALE INTRPT DGENP DGENQ DGENF LOADTYPE"),
        (RawKind.Load, 36, "I ID STAT AREA ZONE PL QL IP IQ YP YQ OWNER SCALE INTRPT DGENP DGENQ DGENF LOADTYPE NAME"),
        (RawKind.FixedShunt, 31, "I ID STAT GL BL"),
        (RawKind.FixedShunt, 36, "I ID STAT GL BL NAME"),
        (RawKind.VoltageDroop, 36, "NAME ..."),
        (RawKind.RatingSet, 36, "NAME ..."),
        (RawKind.TapAdjustment, 23, "I J CKT ICONT RMA RMI VMA VMI STEP TABLE ..."),
        (RawKind.Generator, 23, $"I ID PG QG QT QB VS IREG MBASE ZR ZX RT XT GTAP STAT RMPCT PT PB {Owners} WMOD WPF"),
        (RawKind.Generator, 34, $"I ID PG QG QT QB VS IREG MBASE ZR ZX RT XT GTAP STAT RMPCT PT PB {Owners} WMOD WPF NREG"),
        (RawKind.Generator, 35,
            $"I ID PG QG QT QB VS IREG NREG MBASE ZR ZX RT XT GTAP STAT RMPCT PT PB BASLOD {Owners} WMOD WPF"),
        (RawKind.Generator, 36,
            $"I ID PG QG QT QB VS IREG NREG MBASE ZR ZX RT XT GTAP STAT RMPCT PT PB BASLOD {Owners} WMOD WPF DROOPNAME NAME"),
        (RawKind.Branch, 23, "I J CKT R X B RATEA RATEB RATEC RATIO ANGLE GI BI GJ BJ STAT"),
        (RawKind.Branch, 29, $"I J CKT R X B RATEA RATEB RATEC GI BI GJ BJ STAT LEN {Owners}"),
        (RawKind.Branch, 31, $"I J CKT R X B RATEA RATEB RATEC GI BI GJ BJ STAT MET LEN {Owners}"),
        (RawKind.Branch, 34, $"I J CKT R X B NAME {Rates} GI BI GJ BJ STAT MET LEN {Owners}"),
        (RawKind.Branch, 36, $"I J CKT R X B NAME {Rates} GI BI GJ BJ STAT BP MET LEN {Owners}"),
        (RawKind.SwitchingDevice, 34, $"I J CKT X {Rates} STAT NSTAT MET STYPE NAME"),
        (RawKind.SwitchingDevice, 36, "I J CKT X RSETNAM STAT NSTAT MET STYPE NAME"),
        (RawKind.Transformer, 29, $"I J K CKT CW CZ CM MAG1 MAG2 NMETR NAME STAT {Owners} VECGRP ZCOD"),
        (RawKind.Impedances, 29, "R1-2 X1-2 SBASE1-2 R2-3 X2-3 SBASE2-3 R3-1 X3-1 SBASE3-1 VMSTAR ANSTAR"),
        (RawKind.Winding, 29, $"WINDV NOMV ANG RATA RATB RATC COD CONT {Taps}"),
        (RawKind.Winding, 34, $"WINDV NOMV ANG {Rates} COD CONT {Taps} NOD"),
        (RawKind.Winding, 35, $"WINDV NOMV ANG {Rates} COD CONT NOD {Taps}"),
        (RawKind.Area, 23, "I ISW PDES PTOL ..."),
        (RawKind.TwoTerminalDc, 23, "NAME MDC RDC SETVL VSCHD VCMOD RCOMP DELTI METER DCVMIN CCCITMX CCCACC"),
        (RawKind.Bridge, 23, $"{Bridges} IF IT ID XCAP ND"),
        (RawKind.Bridge, 35, $"{Bridges} ND IF IT ID XCAP"),
        (RawKind.VscDc, 29, $"NAME MDC RDC {Owners}"),
        (RawKind.Vsc, 29, "IBUS TYPE MODE DCSET ACSET ALOSS BLOSS MINLOSS SMAX IMAX PWF MAXQ MINQ REMOT RMPCT NREG"),
        (RawKind.Correction, 23, "I ..."),
        (RawKind.MultiTerminalDc, 23, "NAME NCONV NDCBS NDCLN MDC VCONV VCMOD VCONVN"),
        (RawKind.MultiTerminalBridge, 23, "IP NB ANMX ANMN RC XC EBAS TR TAP TMX TMN STP SETVL DCPF MARG CNVCOD"),
        (RawKind.DcBus, 23, "IDC IB AREA ZONE NAME IDC2 RGRND OWNER"),
        (RawKind.DcLink, 23, "IDC JDC CKT RDC LDC"),
        (RawKind.DcLink, 31, "IDC JDC CKT MET RDC LDC"),
        (RawKind.MultiSectionLine, 29, "I J ID ..."),
        (RawKind.Zone, 29, "I NAME"),
        (RawKind.Transfer, 29, "ARFROM ARTO ID PTRAN"),
        (RawKind.Owner, 29, "I NAME"),
        (RawKind.Facts, 29, "NAME I J MODE ..."),
        (RawKind.SwitchedShunt, 23, $"I MODSW VSWHI VSWLO SWREM BINIT {Blocks}"),
        (RawKind.SwitchedShunt, 29, $"I MODSW VSWHI VSWLO SWREM RMIDNT BINIT {Blocks}"),
        (RawKind.SwitchedShunt, 30, $"I MODSW VSWHI VSWLO SWREM RMPCT RMIDNT BINIT {Blocks}"),
        (RawKind.SwitchedShunt, 32, $"I MODSW ADJM STAT VSWHI VSWLO SWREM RMPCT RMIDNT BINIT {Blocks} NREG"),
        (RawKind.SwitchedShunt, 35,
            $"I ID MODSW ADJM STAT VSWHI VSWLO SWREM NREG RMPCT RMIDNT BINIT {Blocks} S1 S2 S3 S4 S5 S6 S7 S8"),
        (RawKind.SwitchedShunt, 36, "I ID MODSW ADJM STAT VSWHI VSWLO SWREM NREG RMPCT RMIDNT BINIT NAME ..."),
        (RawKind.Gne, 31, "NAME MODEL NTERM ..."),
        (RawKind.InductionMachine, 33, "I ID STAT ..."),
    ];

    private static readonly string[] Texts =
        ["NAME", "ID", "CKT", "RMIDNT", "VECGRP", "METER", "LOADTYPE", "MODEL", "DROOPNAME", "RSETNAM", "..."];

    private readonly Dictionary<string, int> _places;

    private RawLayout(RawKind kind, int revision, string[] names)
    {
        (Kind, Revision, Names) = (kind, revision, names);
        _places = names.Index().ToDictionary(name => name.Item, name => name.Index, StringComparer.Ordinal);
        IsText = Array.ConvertAll(names, name => Texts.Contains(name));
    }

    public RawKind Kind { get; }

    public int Revision { get; }

    public string[] Names { get; }

    /// <summary>Whether each field may be something other than a number.</summary>
    public bool[] IsText { get; }

    public bool IsOpenEnded => Names[^1] == "...";

    public static Dictionary<RawKind, RawLayout> Of(int revision) => Table.Where(row => row.Since <= revision)
        .GroupBy(row => row.Kind)
        .ToDictionary(rows => rows.Key, rows => new RawLayout(rows.Key, revision, rows.Last().Fields.Split(' ')));

    /// <summary>The sections in their order. The substations that follow them only detail what the buses already say.</summary>
    public static IEnumerable<RawKind> Sections(int revision)
    {
        RawKind[] early = revision < 31 ? [RawKind.SwitchedShunt] : [], late = revision < 31 ? [] : [RawKind.SwitchedShunt];
        RawKind[] all =
        [
            RawKind.Bus, RawKind.Load, RawKind.FixedShunt, RawKind.VoltageDroop, RawKind.Generator, RawKind.RatingSet,
            RawKind.Branch, RawKind.SwitchingDevice, revision == Early ? RawKind.TapAdjustment : RawKind.Transformer,
            RawKind.Area, RawKind.TwoTerminalDc, RawKind.VscDc, .. early, RawKind.Correction,
            RawKind.MultiTerminalDc, RawKind.MultiSectionLine, RawKind.Zone, RawKind.Transfer, RawKind.Owner, RawKind.Facts,
            .. late, RawKind.Gne, RawKind.InductionMachine,
        ];
        return all.Where(kind => Array.Exists(Table, row => row.Kind == kind && row.Since <= revision));
    }

    /// <summary>What a message calls a kind of line.</summary>
    public static string Title(RawKind kind) => kind switch
    {
        RawKind.FixedShunt => "fixed shunt",
        RawKind.SwitchingDevice => "switching device",
        RawKind.Impedances => "transformer impedance",
        RawKind.Winding => "transformer winding",
        RawKind.TwoTerminalDc => "two-terminal DC line",
        RawKind.Bridge or RawKind.MultiTerminalBridge or RawKind.Vsc => "converter",
        RawKind.VscDc => "VSC DC line",
        RawKind.Correction => "impedance correction",
        RawKind.MultiTerminalDc => "multi-terminal DC line",
        RawKind.DcBus => "DC bus",
        RawKind.DcLink => "DC link",
        RawKind.MultiSectionLine => "multi-section line",
        RawKind.Facts => "FACTS device",
        RawKind.SwitchedShunt => "switched shunt",
        RawKind.Gne => "GNE device",
        RawKind.TapAdjustment => "transformer adjustment",
        RawKind.VoltageDroop => "voltage droop control",
        RawKind.RatingSet => "switching device rating set",
        RawKind.InductionMachine => "induction machine",
        _ => kind.ToString().ToLowerInvariant(),
    };

    /// <summary>The place of a field; −1 where this revision has none.</summary>
    public int PlaceOf(string name) => _places.GetValueOrDefault(name, -1);
}
