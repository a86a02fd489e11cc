// Each frame that leaves is the answer to the oldest one that is in the core.
//
// The source sends up to three frames, each of any of four kinds. FRAMES, USERS, ANSWERS and STATUSES hold those end to
// end, with the model's answers. Kinds 2 and 3 may not stop early, so the others finish sooner.
//
// One free bit a clock makes every choice. For six clocks of reset it gives the kinds. Then it says whether a frame
// begins, for SENDING clocks, and after that whether the sink is ready.
module ordering_ (
  input clk, choice,
  output wrong, has_waited
);
  localparam [4*`IN_BEATS*`IN_BITS-1:0] frames = `FRAMES;
  localparam [4*`USER_BITS-1:0] users = `USERS;
  localparam [4*`BEATS*`OUT_BITS-1:0] answers = `ANSWERS;
  localparam [4*16-1:0] statuses = `STATUSES;

  reg [`SENDING+5:0] passed = 0;
  reg [5:0] kinds = 0;
  reg [1:0] sent = 0, left = 0;
  reg [15:0] beat_in = 0, beat_out = 0;
  reg is_offered = 0;
  wire started = passed[5], late = passed[`SENDING+5];
  wire [1:0] kind_in = kinds >> 2 * sent, kind_out = kinds >> 2 * left, kind_before = {kinds, 2'd0} >> 2 * left;

  wire s_tvalid = is_offered || (started && !late && choice && sent < 3), s_tlast = beat_in == `IN_BEATS - 1;
  wire m_tready = choice || !late;
  wire s_tready, m_tvalid, m_tlast;
  wire [`OUT_BITS-1:0] m_tdata;
  wire [15:0] m_tuser;
  `CORE core (
    .clk(clk), .rst(!started),
    .s_axis_tdata(frames[(kind_in * `IN_BEATS + beat_in) * `IN_BITS +: `IN_BITS] & {`IN_BITS{s_tvalid}}),
    .s_axis_tuser(users[kind_in * `USER_BITS +: `USER_BITS] & {`USER_BITS{s_tvalid}}), .s_axis_tlast(s_tlast),
    .s_axis_tvalid(s_tvalid), .s_axis_tready(s_tready),
    .m_axis_tdata(m_tdata), .m_axis_tuser(m_tuser), .m_axis_tlast(m_tlast),
    .m_axis_tvalid(m_tvalid), .m_axis_tready(m_tready)
  );

  wire taken = s_tvalid && s_tready, given = started && m_tvalid && m_tready;
  always @(posedge clk) begin
    passed <= {passed, 1'b1};
    if (!started) kinds <= {kinds, choice};
    is_offered <= s_tvalid && !(taken && s_tlast);
    if (taken) {sent, beat_in} <= s_tlast ? {sent + 2'd1, 16'd0} : {sent, beat_in + 16'd1};
    if (given) {left, beat_out} <= m_tlast ? {left + 2'd1, 16'd0} : {left, beat_out + 16'd1};
  end

  wire is_right = left < sent && m_tlast == (beat_out == `BEATS - 1)
    && m_tdata == answers[(kind_out * `BEATS + beat_out) * `OUT_BITS +: `OUT_BITS]
    && (!m_tlast || m_tuser == statuses[kind_out * 16 +: 16]);
  assign wrong = started && m_tvalid && !is_right;
  // The check means something only if a quick frame can leave behind a slow one within its depth.
  assign has_waited = given && m_tlast && kind_before[1] && !kind_out[1];
endmodule
