/** All below 0, so that inherited WAF rules screen a request before a Sluice child's own rules see it. */
export const PHASES = { ip_allow: -20, ip_block: -19, base_score: -18, uri_allow: -17, detect: -16 } as const;
