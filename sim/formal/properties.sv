// The formal properties of a decoder. After a first clock of reset every input is free, reset included.
//
// One of the macros STEADY, COUNT, BOUND, CONVERGED and REACH picks the property. `macros.py` gives the others, which
// describe the core; ALL_CHECKS_HOLD is its matrix as an expression in `word`.
module properties_ (
  input clk, rst,
  input [`IN_BITS-1:0] s_tdata,
  input [`USER_BITS-1:0] s_tuser,
  input s_tvalid, s_tlast, m_tready
);
  wire s_tready, m_tvalid, m_tlast;
  wire [`OUT_BITS-1:0] m_tdata;
  wire [15:0] m_tuser;
  `CORE core (
    .clk(clk), .rst(rst),
    .s_axis_tdata(s_tdata), .s_axis_tuser(s_tuser), .s_axis_tlast(s_tlast),
    .s_axis_tvalid(s_tvalid), .s_axis_tready(s_tready),
    .m_axis_tdata(m_tdata), .m_axis_tuser(m_tuser), .m_axis_tlast(m_tlast),
    .m_axis_tvalid(m_tvalid), .m_axis_tready(m_tready)
  );

  reg started = 0;
  always @(posedge clk) started <= 1;
  always @* if (!started) assume (rst);

  wire frame_in = s_tvalid && s_tready && s_tlast;
  wire frame_out = m_tvalid && m_tready && m_tlast;
  wire stalled = m_tvalid && !m_tready;
  reg [7:0] in_flight = 0;
  always @(posedge clk) in_flight <= rst ? 0 : in_flight + frame_in - frame_out;

  // The last BEATS output beats, the present one highest.
  reg [`BEAT*`BEATS-1:0] earlier = 0;
  wire [`BEAT*`BEATS-1:0] word = {m_tdata[`BEAT-1:0], earlier} >> `BEAT;
  always @(posedge clk) if (m_tvalid && m_tready) earlier <= word;
  wire all_checks_hold = `ALL_CHECKS_HOLD;

`ifdef STEADY
  reg was_stalled = 0;
  reg [`OUT_BITS+16:0] offered;
  always @(posedge clk) {was_stalled, offered} <= {stalled && !rst, m_tlast, m_tuser, m_tdata};
  always @* if (was_stalled) assert (m_tvalid && {m_tlast, m_tuser, m_tdata} == offered);
`endif

`ifdef COUNT
  always @* if (started && m_tvalid) assert (in_flight != 0);
`endif

`ifdef BOUND
  // Clocks that the oldest whole frame has been the oldest, less those in which the sink held it up.
  reg [15:0] waited = 0;
  always @(posedge clk) waited <= rst || frame_out || in_flight == 0 ? 0 : waited + !stalled;
  always @* assume (s_tuser[6:0] >= 1 && s_tuser[6:0] <= `LIMIT && s_tuser >> 8 == 0);
  always @* assert (waited < `CLOCKS);
`endif

`ifdef CONVERGED
  always @* if (started && m_tvalid && m_tlast) assert (m_tuser[7] == all_checks_hold);
`endif

`ifdef REACH
  // The bounded checks mean something only if frames of each kind can leave within their depth.
  always @* if (started && frame_out) begin
    cover (m_tuser[7] && word != 0);
    cover (!m_tuser[7]);
    cover (in_flight > 1);
  end
`endif
endmodule
