// Around a board's top module: the clock and the lock that its PLL would make come from the simulator instead.
// With NETLIST defined the board's inner signals have lost their names, so it counts as always busy.
module treeldpc__virtual (input clk, core_clk, locked, uart_rx, output uart_tx, busy, testing);
  treeldpc__board board (.clk(clk), .uart_rx(uart_rx), .uart_tx(uart_tx));
`ifdef NETLIST
  assign {busy, testing} = 2'b10;
`else
  assign {busy, testing} = {board.status[1], board.status[2]};
`endif
endmodule

module EHXPLLL (
  input CLKI, CLKFB, RST, STDBY, PLLWAKESYNC, ENCLKOP, PHASESEL0, PHASESEL1, PHASEDIR, PHASESTEP, PHASELOADREG,
  output CLKOP, CLKOS, LOCK
);
  parameter FEEDBK_PATH = "", CLKOP_ENABLE = "", CLKOS_ENABLE = "";
  parameter CLKI_DIV = 0, CLKFB_DIV = 0, CLKOP_DIV = 0, CLKOP_CPHASE = 0, CLKOS_DIV = 0, CLKOS_CPHASE = 0;
  assign CLKOS = treeldpc__virtual.core_clk;
  assign LOCK = treeldpc__virtual.locked;
endmodule

module SB_PLL40_CORE (input REFERENCECLK, RESETB, BYPASS, output PLLOUTGLOBAL, LOCK);
  parameter FEEDBACK_PATH = "", DIVR = 0, DIVF = 0, DIVQ = 0, FILTER_RANGE = 0;
  assign PLLOUTGLOBAL = treeldpc__virtual.core_clk;
  assign LOCK = treeldpc__virtual.locked;
endmodule

module SB_PLL40_2_PAD (input PACKAGEPIN, RESETB, BYPASS, output PLLOUTGLOBALA, PLLOUTGLOBALB, LOCK);
  parameter FEEDBACK_PATH = "", DIVR = 0, DIVF = 0, DIVQ = 0, FILTER_RANGE = 0;
  assign PLLOUTGLOBALA = PACKAGEPIN;
  assign PLLOUTGLOBALB = treeldpc__virtual.core_clk;
  assign LOCK = treeldpc__virtual.locked;
endmodule
